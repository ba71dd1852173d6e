package verify_test

import (
	"fmt"
	"strings"
	"testing"

	cf "github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classtest"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/verify"
)

// No installed HotSpot reads the class files of JEP 401, so these cases have no oracle.

const strictFinal = cf.Final | cf.StrictInit

func newStyle(flags cf.Flags) *classtest.Class {
	c := classtest.New(cf.ValueMajor, "T", "java/lang/Object")
	c.Minor, c.Flags = cf.PreviewMinor, flags
	return c
}

func expectOutcome(t *testing.T, w *world, label string, c *classtest.Class, want string) {
	t.Helper()
	if _, err := w.link(c.Bytes()); !strings.HasPrefix(outcome(err), want) {
		t.Errorf("%s:\n got %s\nwant %s", label, outcome(err), want)
	}
}

func TestValueFormat(t *testing.T) {
	type edit = func(*classtest.Class)
	nothing := func(*classtest.Class) {}
	withField := func(flags cf.Flags) edit { return func(c *classtest.Class) { c.Field(flags, "f", "I") } }
	withMethod := func(flags cf.Flags) edit {
		return func(c *classtest.Class) { c.Method(flags|cf.Native, "m", "()V") }
	}
	inner := func(flags cf.Flags) edit {
		return func(c *classtest.Class) {
			c.Add("InnerClasses", classtest.U16(1, c.Class("T$I"), c.This, 0, int(flags)))
		}
	}
	loadable := func(descriptor string) edit {
		return func(c *classtest.Class) { c.Add("LoadableDescriptors", classtest.U16(1, c.UTF8(descriptor))) }
	}
	restricted := func(flags cf.Flags) edit {
		return func(c *classtest.Class) {
			annotation := classtest.U16(1, c.UTF8("Ljdk/internal/vm/annotation/NullRestricted;"), 0)
			c.Field(flags, "f", "LV;", c.Attribute("RuntimeVisibleAnnotations", annotation))
		}
	}
	older := func(e edit) edit { return func(c *classtest.Class) { e(c); c.Major = 69 } }
	const badClass, badField = "Illegal class modifiers", "Illegal field modifiers"
	w := newWorld(t, javatest.JDKs(t)[0])
	for i, test := range []struct {
		flags  cf.Flags
		edit   edit
		reason string
	}{
		{cf.Identity, nothing, ""}, {cf.Final, nothing, ""}, {cf.Abstract, nothing, ""}, {cf.Interface | cf.Abstract, nothing, ""},
		{cf.Public, nothing, badClass}, {cf.Public, older(nothing), ""}, {cf.Final | cf.Abstract, nothing, badClass},
		{cf.Interface | cf.Abstract | cf.Identity, nothing, badClass},
		{cf.Identity, inner(cf.Static | cf.Identity), ""}, {cf.Identity, inner(cf.Static | cf.Final), ""},
		{cf.Identity, inner(cf.Static), badClass}, {cf.Identity, older(inner(cf.Static)), ""},
		{cf.Identity, inner(cf.Interface | cf.Abstract | cf.Identity), badClass},
		{cf.Final, withField(strictFinal), ""}, {cf.Final, withField(cf.Static), ""}, {cf.Identity, withField(cf.StrictInit), ""},
		{cf.Final, withField(cf.Final), badField}, {cf.Final, withField(cf.StrictInit), badField},
		{cf.Abstract, withField(cf.Final), badField}, {cf.Final, older(withField(0)), ""},
		{cf.Final, withMethod(cf.Synchronized), "Method m has illegal modifiers"},
		{cf.Abstract, withMethod(cf.Synchronized), "Method m has illegal modifiers"},
		{cf.Final, withMethod(cf.Synchronized | cf.Static), ""}, {cf.Identity, withMethod(cf.Synchronized), ""},
		{cf.Identity, restricted(cf.StrictInit), ""}, {cf.Identity, older(restricted(0)), ""},
		{cf.Identity, restricted(0), "Null-restricted field f must be strict"},
		{cf.Identity, loadable("Lp/Missing;"), ""}, {cf.Identity, older(loadable("p/V")), ""},
		{cf.Identity, loadable("p/V"), "LoadableDescriptors has illegal field descriptor"},
		{cf.Identity, func(c *classtest.Class) { loadable("I")(c); loadable("I")(c) }, "Multiple LoadableDescriptors"},
		{cf.Identity, func(c *classtest.Class) { c.Add("LoadableDescriptors", classtest.U16(1, c.This)) }, "LoadableDescriptors descriptor_index"},
		{cf.Identity, func(c *classtest.Class) { c.Add("LoadableDescriptors", classtest.U16(0, 0)) }, "Wrong LoadableDescriptors attribute length"},
	} {
		c, want := newStyle(test.flags), "ok"
		if test.edit(c); test.reason != "" {
			want = "ClassFormatError: " + test.reason
		}
		expectOutcome(t, w, fmt.Sprint("case ", i), c, want)
	}
}

// withStrictFields makes a class with a strict final x, a strict y, a plain z and a strict static s.
func withStrictFields() *classtest.Class {
	c := newStyle(cf.Identity)
	c.Field(strictFinal, "x", "I")
	c.Field(cf.StrictInit, "y", "I")
	c.Field(0, "z", "I")
	c.Field(cf.Static|cf.StrictInit, "s", "I")
	return c
}

func TestStrictConstructors(t *testing.T) {
	expand := strings.NewReplacer("X", "aload_0, iconst_0, putfield T x I", "Y", "aload_0, iconst_0, putfield T y I",
		"SUPER", "aload_0, "+objectInit, "SKIP", "iload_1, ifeq a", "EARLY", "frame this I")
	const unsetX, unsetY, late = "Strict field x must be assigned", "Strict field y must be assigned", "Illegal use of putfield on strict final field x"
	const branch, larval = "Inconsistent stackmap frames", "StackMapTable error: early_larval frame "
	w := newWorld(t, javatest.JDKs(t)[0])
	w.extra["T"], w.extra["Sub"] = withStrictFields().Bytes(), classtest.New(cf.Java17, "Sub", "T").Bytes()
	for _, test := range [][2]string{
		{"X, Y, SUPER, return", ""},
		{"X, X, Y, SUPER, Y, return", ""},
		{"aload_0, invokespecial T <init> ()V, return", ""},
		{"SUPER, return", unsetX},
		{"X, SUPER, Y, return", unsetY},
		{"X, Y, SUPER, X, return", late},
		{"aload_0, invokespecial T <init> ()V, X, return", late},
		{"aconst_null, iconst_0, putfield T x I, X, Y, SUPER, return", late},
		{"X, Y, SUPER, aload_0, checkcast Sub, iconst_0, putfield Sub x I, return", late},
		{"X, Y, SUPER, aconst_null, iconst_0, putfield java/lang/Thread x I, return", ""},

		{"SKIP, X, goto b, a: EARLY, X, b: unset y I, EARLY, Y, SUPER, return", ""},
		{"X, Y, SKIP, a: unset, EARLY, SUPER, return", ""},
		{"X, Y, SKIP, a: EARLY, SUPER, return", unsetX},
		{"X, SKIP, Y, a: unset y I, EARLY, SUPER, return", unsetY},
		{"X, SKIP, Y, a: unset, EARLY, SUPER, return", branch},
		{"X, a: unset, EARLY, SUPER, return", "Instruction type does not match"},
		{"X, SKIP, a: unset y I, EARLY, iload_1, ifeq b, b: EARLY, Y, SUPER, return", ""},
		{"X, SKIP, a: unset y I, EARLY, iload_1, ifeq b, b: EARLY, SUPER, return", unsetY},
		{"X, SKIP, Y, SUPER, goto b, a: unset y I, EARLY, Y, SUPER, b: frame T I, return", ""},
		{"catch a b h, X, a: Y, b: SUPER, return, h: unset y I, EARLY | java/lang/Throwable, athrow", ""},
		{"catch a b h, X, a: Y, b: SUPER, return, h: unset, EARLY | java/lang/Throwable, athrow", "Stack map does not match the one at exception handler"},

		{"a: unset z I, EARLY, X, Y, SUPER, return", larval + "lists z"},
		{"a: unset s I, EARLY, X, Y, SUPER, return", larval + "lists s"},
		{"a: unset x J, EARLY, X, Y, SUPER, return", larval + "lists x"},
		{"X, Y, SUPER, a: unset, frame T I, return", larval + "has no uninitializedThis"},

		{"X, Y, aload_0, ifnull a, a: unset, EARLY, SUPER, return", badOperand},
		{"X, Y, aload_0, aconst_null, if_acmpeq a, a: unset, EARLY, SUPER, return", badOperand},
		{"X, Y, SUPER, aload_0, new T, if_acmpne a, a: frame T I, return", badOperand},
		{"X, Y, aload_0, aconst_null, ifnonnull a, a: unset, EARLY | this, pop, SUPER, return", ""},
	} {
		c, want := withStrictFields(), "ok"
		if c.Method(0, "<init>", "(I)V", c.Code(3, 2, expand.Replace(test[0]))); test[1] != "" {
			want = "VerifyError: " + test[1]
		}
		expectOutcome(t, w, test[0], c, want)
	}

	for _, test := range []struct {
		major int
		entry []byte
		want  string
	}{
		{cf.ValueMajor, []byte{246, 0, 1, 0, 1, 0}, "VerifyError: " + larval + "has bad index"},
		{cf.ValueMajor, []byte{246, 0, 0}, "VerifyError: " + larval + "has no base"},
		{cf.ValueMajor, []byte{246, 0, 0, 246, 0, 0, 0}, "VerifyError: " + larval + "has another"},
		{cf.ValueMajor, []byte{245}, "ClassFormatError: StackMapTable format error: reserved"},
		{69, []byte{246, 0, 0, 0}, "ClassFormatError: StackMapTable format error: reserved"},
		{69, []byte{0}, "ok"}, // nothing is strict there
	} {
		c := withStrictFields()
		c.Major = test.major
		c.Method(0, "<init>", "()V", c.Code(1, 1, expand.Replace("SUPER, return"), c.Attribute("StackMapTable", classtest.List(test.entry))))
		expectOutcome(t, w, fmt.Sprintf("%x", test.entry), c, test.want)
	}
}

func TestPreviewRefusesComparingUninitializedInOldFiles(t *testing.T) {
	w := newWorld(t, javatest.JDKs(t)[0])
	for _, major := range []int{cf.Java5, cf.Java17} {
		c := classtest.New(major, "T", "java/lang/Object")
		c.Method(cf.Static, "m", "()V", c.Code(1, 0, "new T, ifnull a, a: frame, return"))
		l, err := w.link(c.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		if got := outcome(verify.PreviewClass(l.subject, l)); !strings.HasPrefix(got, "VerifyError: "+badOperand) {
			t.Errorf("version %d: %s", major, got)
		}
	}
}
