package verify_test

import (
	"strings"
	"testing"

	cf "github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classtest"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/lower"
)

// spell expands the short names in these cases.
var spell = strings.NewReplacer("Obj", "java/lang/Object", "Str", "java/lang/String", "Num", "java/lang/Number",
	"Lng", "java/lang/Long", "Cmp", "java/lang/Comparable").Replace

// withCarriers returns the value class T, with an int field x.
func withCarriers() *classtest.Class {
	c := newStyle(cf.Final)
	c.Add(cf.CarrierAttribute, classtest.U16(cf.CarrierVersion))
	c.Field(strictFinal, "x", "I")
	return c
}

func addStatic(c *classtest.Class, descriptor, code string) *classtest.Class {
	c.Method(cf.Static, "m", spell(descriptor), c.Code(6, 6, spell(code)))
	return c
}

// digestLowered puts the code that would run to the analyses that trust it.
func digestLowered(t *testing.T, source *cf.File) {
	lowered, err := lower.File(source)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range lowered.File.Methods {
		if code := lowered.File.Code(m); code != nil {
			digest(t, lowered.File, m, code)
		}
	}
}

func TestCarrierCode(t *testing.T) {
	const (
		identity   = "aload_0, areturn"
		badReturn  = "Bad return type"
		badFrames  = "Inconsistent stackmap frames"
		newObject  = "new Obj, "
		noIdentity = "Q and U types have no identity"
	)
	w := newWorld(t, javatest.JDKs(t)[0])
	for _, test := range [][3]string{
		// Q widens to U, and classes widen within a kind.
		{"(QT;)UT;", identity, ""}, {"(QT;)UObj;", identity, ""}, {"(QLng;)QNum;", identity, ""}, {"(QLng;)UCmp;", identity, ""},
		{"(ULng;)UNum;", identity, ""}, {"(QT;)QObj;", "aload_0, astore_1, aload_1, dup, swap, pop, areturn", ""},
		{"(QNum;)QLng;", identity, badReturn}, {"(QT;)UStr;", identity, badReturn}, {"(UObj;)UT;", identity, badReturn},
		// Every other change of kind is explicit.
		{"(UT;)QT;", identity, badReturn}, {"(QT;)LT;", identity, badReturn}, {"(UT;)LObj;", identity, badReturn},
		{"(LT;)QT;", identity, badReturn}, {"(LT;)UT;", identity, badReturn}, {"(QT;)LCmp;", identity, badReturn},
		{"(I)UObj;", "iload_0, ireturn", badReturn}, {"(UObj;)I", "iload_0, ireturn", badLocal},
		{"(UT;)QT;", "aload_0, u2v, areturn", ""}, {"(UT;)QT;", "aload_0, unbox2v, areturn", ""}, {"(LT;)QT;", "aload_0, box2v, areturn", ""},
		{"(QT;)LT;", "aload_0, u2box, areturn", ""}, {"(UT;)LT;", "aload_0, u2a, areturn", ""}, {"(LT;)UT;", "aload_0, a2u, areturn", ""},
		{"(LT;)QT;", "aload_0, a2u, areturn", badReturn}, {"(UObj;)QT;", "aload_0, u2v, areturn", badReturn},
		{"(UT;)UT;", "aload_0, a2u, areturn", badOperand}, {"(QT;)QT;", "aload_0, box2v, areturn", badOperand},
		{"(LT;)LT;", "aload_0, u2box, areturn", badOperand}, {"(LT;)QT;", "aload_0, u2v, areturn", badOperand},
		{"(LT;)I", "aload_0, ukind, ireturn", badOperand}, {"(LT;)LObj;", "aload_0, uclass, areturn", badOperand},
		{"(QObj;)QT;", "aload_0, ucheckcast T, areturn", ""}, {"(UObj;)UT;", "aload_0, ucheckcast T, areturn", ""},
		{"(UObj;)QT;", "aload_0, ucheckcast T, areturn", badReturn}, {"(LT;)I", "aload_0, uinstanceof T, ireturn", badOperand},
		{"(J)QLng;", "lload_0, l2u, areturn", ""}, {"(I)QLng;", "iload_0, i2u, areturn", badReturn}, {"(I)UObj;", "iload_0, l2u, areturn", badOperand},
		{"(UObj;)D", "aload_0, u2d, dreturn", ""}, {"(LLng;)J", "aload_0, u2l, lreturn", badOperand},
		{"()UObj;", newObject + "a2u, areturn", badOperand}, {"()UObj;", newObject + "box2v, areturn", badOperand},
		// A Q is never null.
		{"()QT;", "aconst_null, areturn", badReturn}, {"()UT;", "aconst_null, areturn", badReturn},
		{"()UT;", "aconst_null, a2u, areturn", ""}, {"()QT;", "aconst_null, a2u, areturn", badReturn},
		{"()QT;", "aconst_null, box2v, areturn", ""}, {"()LT;", "aconst_null, a2u, u2a, areturn", ""},
		{"()V", "aconst_null, invokestatic T m (QT;)V, return", badOperand}, {"()V", "aconst_null, putstatic T s QT;, return", badOperand},
		{"()V", "aconst_null, goto end, end: frame | Q-T, return", badFrames},
		// Stack maps.
		{"(QT;)V", "goto end, end: frame U-Obj, return", ""}, {"(UT;)V", "goto end, end: frame Q-T, return", badFrames},
		{"(QT;)V", "goto end, end: frame T, return", badFrames}, {"(LT;)V", "goto end, end: frame U-T, return", badFrames},
		{"(UT;)V", "aload_0, ifnull end, end: frame top, return", ""}, {"()V", newObject + "ifnull end, end: frame, return", badOperand},
		// No identity, and no instruction for references.
		{"(QT;)V", "aload_0, monitorenter, return", badOperand}, {"(UObj;)V", "aload_0, monitorenter, return", badOperand},
		{"(UObj;)V", "aload_0, monitorexit, return", badOperand},
		{"(QT;)V", "aload_0, dup, if_acmpeq end, end: frame, return", badOperand},
		{"(UObj;LObj;)V", "aload_0, aload_1, if_acmpne end, end: frame, return", badOperand},
		{"(UObj;)V", "aload_0, uinvoke Obj notify ()V, return", noIdentity}, {"(QT;)V", "aload_0, lconst_0, vinvoke T wait (J)V, return", noIdentity},
		{"(UObj;)V", "aload_0, checkcast T, return", badOperand}, {"(QT;)V", "aload_0, instanceof T, return", badOperand},
		{"(QT;)I", "aload_0, getfield T x I, ireturn", badOperand}, {"(QT;)V", "aload_0, iconst_0, putfield T y I, return", badOperand},
		{"(QT;)I", "aload_0, invokevirtual Obj hashCode ()I, ireturn", badOperand}, {"(Ujava/lang/Error;)V", "aload_0, athrow", badOperand},
		{"(UCmp;)I", "aload_0, aconst_null, invokeinterface Cmp compareTo (LObj;)I, ireturn", badOperand},
		{"([LObj;QT;)V", "aload_0, iconst_0, aload_1, aastore, return", badOperand},
		// Comparisons, fields and calls.
		{"(QT;QLng;)I", "aload_0, aload_1, vcmp, ireturn", ""}, {"(QT;UT;)I", "aload_0, aload_1, vcmp, ireturn", badOperand},
		{"(QT;UT;)I", "aload_0, aload_1, ucmp, ireturn", ""}, {"(LT;UT;)I", "aload_0, aload_1, ucmp, ireturn", badOperand},
		{"(QT;)I", "aload_0, vgetfield T x I, ireturn", ""}, {"(UT;)I", "aload_0, vgetfield T x I, ireturn", badOperand},
		{"(LT;)I", "aload_0, vgetfield T x I, ireturn", badOperand}, {"(QLng;)I", "aload_0, vgetfield T x I, ireturn", badOperand},
		{"(QT;)I", "aload_0, vinvoke T hashCode ()I, ireturn", ""}, {"(UT;)I", "aload_0, vinvoke T hashCode ()I, ireturn", badOperand},
		{"(QT;)V", "aload_0, vinvoke T <init> ()V, return", "Illegal call to internal method"},
		{"(QT;)V", "aload_0, vinvoke Cmp m ()V interface, return", "Illegal type at constant pool entry"},
		{"(UObj;)I", "aload_0, uinvoke Obj hashCode ()I, ireturn", ""}, {"(UT;)I", "aload_0, uinvoke T hashCode ()I, ireturn", "uinvoke is only for"},
		{"(QLng;)I", "aload_0, aconst_null, uinvoke Cmp compareTo (LObj;)I interface, ireturn", ""},
		{"(UCmp;)I", "aload_0, dup, uinvoke Cmp compareTo (LObj;)I interface, ireturn", badOperand},
		{"(UObj;)LObj;", "aload_0, uinvoke Obj clone ()LObj;, areturn", "Bad access to protected data"},
		// Values are made only in their nest.
		{"()QT;", "vdefault T, iconst_1, vwithfield T x I, areturn", ""}, {"(UT;)QT;", "aload_0, iconst_1, vwithfield T x I, areturn", badOperand},
		{"(QT;)QT;", "aload_0, fconst_1, vwithfield T x I, areturn", badOperand},
		{"(QLng;)QLng;", "aload_0, lconst_1, vwithfield Lng value J, areturn", "vwithfield is only for the nest of 'java/lang/Long'"},
		{"()QLng;", "vdefault Lng, areturn", "vdefault is only for the nest"}, {"()V", "vdefault [I, return", "vdefault needs a concrete value class"},
		// U-Object[].
		{"(QT;)UObj;", "iconst_1, unewarray, dup, iconst_0, aload_0, uastore, iconst_0, uaload, areturn", ""},
		{"([UObj;)I", "aload_0, arraylength, ireturn", ""}, {"([UObj;)Ljava/lang/Cloneable;", identity, ""}, {"([[UObj;)[LObj;", identity, ""},
		{"([[UObj;)[UObj;", "aload_0, iconst_0, aaload, areturn", ""}, {"([UObj;)[LObj;", identity, badReturn}, {"([LObj;)[UObj;", identity, badReturn},
		{"([UObj;)V", "aload_0, iconst_0, aaload, return", badOperand}, {"([UObj;)V", "aload_0, iconst_0, aconst_null, aastore, return", badOperand},
		{"([LObj;)V", "aload_0, iconst_0, uaload, return", badOperand}, {"([UObj;)V", "aload_0, iconst_0, aconst_null, uastore, return", badOperand},
	} {
		l, err := w.link(addStatic(withCarriers(), test[0], test[1]).Bytes())
		if err == nil {
			digestLowered(t, l.subject)
		}
		if got := outcome(err); test[2] == "" && err != nil || test[2] != "" && (verdict(err) != "VerifyError" || !strings.Contains(got, test[2])) {
			t.Errorf("%s {%s}:\n got %s\nwant %q", test[0], test[1], got, test[2])
		}
	}
}

func TestCarrierNests(t *testing.T) {
	const code = "vdefault V, iconst_1, vwithfield V x I, return"
	w := newWorld(t, javatest.JDKs(t)[0])
	host, otherHost, member, identity := withCarriers(), withCarriers(), withCarriers(), withCarriers()
	host.Add("NestMembers", classtest.U16(1, host.Class("V")))
	otherHost.Add("NestMembers", classtest.U16(1, otherHost.Class("W")))
	member.Add("NestHost", classtest.U16(member.Class("Host")))
	identity.Flags |= cf.Identity
	expectOutcome(t, w, "host", addStatic(host, "()V", code), "ok")
	expectOutcome(t, w, "member", addStatic(member, "()V", code), "ok")
	expectOutcome(t, w, "other host", addStatic(otherHost, "()V", code), "VerifyError: vdefault is only for the nest of 'V'")
	expectOutcome(t, w, "identity", addStatic(identity, "()V", "vdefault T, return"), "VerifyError: vdefault needs a concrete value class")
}

func TestCarrierFormat(t *testing.T) {
	w := newWorld(t, javatest.JDKs(t)[0])
	edited := func(c *classtest.Class, edit func(*classtest.Class)) *classtest.Class { edit(c); return c }
	field := func(c *classtest.Class, descriptor string) *classtest.Class {
		c.Field(cf.Static, "f", spell(descriptor))
		return c
	}
	for label, test := range map[string]struct {
		class *classtest.Class
		want  string
	}{
		"fields":              {field(field(field(withCarriers(), "QT;"), "UCmp;"), "[[UObj;"), "ok"},
		"unmarked":            {field(newStyle(cf.Final), "QT;"), "need the UniversalCarrier attribute"},
		"older":               {edited(field(withCarriers(), "QT;"), func(c *classtest.Class) { c.Major = 69 }), "ClassFormatError: Field \"f\" has illegal signature"},
		"unmarked code":       {addStatic(newStyle(cf.Final), "()V", "iconst_0, i2u, return"), "VerifyError: Bad instruction: df"},
		"unmarked stack map":  {addStatic(newStyle(cf.Final), "()V", "return, frame Q-T, return"), "bad verification type"},
		"unknown instruction": {addStatic(withCarriers(), "()V", "bytes 239"), "VerifyError: Bad instruction: ef"},
		"bad operand":         {addStatic(withCarriers(), "()V", "bytes 216 0 0, return"), "VerifyError: Illegal type at constant pool entry 0"},
		"no name":             {field(withCarriers(), "Q;"), "has illegal signature"},
		"array of Q":          {field(withCarriers(), "[QT;"), "the only array of a Q or U type is"},
		"array of other U":    {addStatic(withCarriers(), "()V", "aconst_null, checkcast [UCmp;, return"), "the only array of a Q or U type is"},
		"long attribute": {edited(newStyle(cf.Final), func(c *classtest.Class) { c.Add(cf.CarrierAttribute, classtest.U16(1, 0)) }),
			"Wrong UniversalCarrier attribute length 4"},
		"native": {edited(withCarriers(), func(c *classtest.Class) { c.Method(cf.Native, "n", "()QT;") }), "A native method cannot have"},
		"method type": {edited(withCarriers(), func(c *classtest.Class) { c.Constant(cf.TagMethodType, classtest.U16(c.UTF8("(UT;)V"))) }),
			"A MethodType constant cannot have"},
		"method handle": {edited(withCarriers(), func(c *classtest.Class) {
			c.Constant(cf.TagMethodHandle, append([]byte{byte(cf.RefInvokeStatic)}, classtest.U16(c.Ref(cf.TagMethodref, "T", "m", "()QT;"))...))
		}), "A MethodHandle constant cannot have"},
		"call site": {edited(withCarriers(), func(c *classtest.Class) {
			handle := c.Constant(cf.TagMethodHandle, append([]byte{byte(cf.RefInvokeStatic)}, classtest.U16(c.Ref(cf.TagMethodref, "T", "m", "()V"))...))
			c.Add("BootstrapMethods", classtest.U16(1, handle, 0))
			c.Constant(cf.TagInvokeDynamic, classtest.U16(0, c.NameAndType("site", "(UT;)V")))
		}), "A dynamic constant or call site cannot have"},
		"record": {edited(withCarriers(), func(c *classtest.Class) { c.Add("Record", classtest.U16(1, c.UTF8("x"), c.UTF8("QT;"), 0)) }),
			"A record component cannot have"},
	} {
		if _, err := w.link(test.class.Bytes()); !strings.Contains(outcome(err), test.want) || (err == nil) != (test.want == "ok") {
			t.Errorf("%s:\n got %s\nwant %s", label, outcome(err), test.want)
		}
	}
}
