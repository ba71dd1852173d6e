package lower

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/bytecode"
	cf "github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classtest"
	"github.com/tare-vm/tare/internal/proptest"
)

func valueClass(code string) *classtest.Class {
	c := classtest.New(cf.ValueMajor, "T", object)
	c.Minor, c.Flags = cf.PreviewMinor, cf.Final
	c.Add(cf.CarrierAttribute, classtest.U16(cf.CarrierVersion))
	c.Field(cf.Final|cf.StrictInit, "u", "UT;")
	c.Method(cf.Static, "m", "(QT;[Ujava/lang/Object;)UT;", c.Code(4, 2, code))
	return c
}

func lowered(data []byte) (*Result, error) {
	f, err := cf.Parse(data)
	if err == nil {
		err = f.Check()
	}
	if err != nil || !f.HasCarriers() {
		return nil, err
	}
	return File(f)
}

func TestLoweredDescriptors(t *testing.T) {
	for _, test := range [][3]string{
		{"QUp;", "LUp;", "LUp;"},
		{"UQ;", "Ltare/lang/Carrier;", "Ltare/lang/Carrier;"},
		{"[[Ujava/lang/Object;", "[[Ltare/lang/Carrier;", "[[Ltare/lang/Carrier;"},
		{"(ILQU;QL;[Ujava/lang/Object;)UT;", "(ILQU;QL;[Ltare/lang/Carrier;)UT;", "(ILQU;LL;[Ltare/lang/Carrier;)LT;"},
	} {
		if got := Descriptor(test[0]); got != test[1] || Boxed(got) != test[2] {
			t.Errorf("%s is lowered to %s and boxed to %s", test[0], got, Boxed(got))
		}
	}
}

func TestLoweringKeepsTargets(t *testing.T) {
	for padding := range 4 {
		source, _ := cf.Parse(valueClass(strings.Repeat("nop, ", padding) + "top: aload_0, u2v, u2i, tableswitch a b top, a: aload_0, u2i, " +
			"lookupswitch b top a, b: aload_0, dup, ucmp, ifeq a, goto_w top, catch a b top").Bytes())
		result, err := File(source)
		if err != nil {
			t.Fatal(err)
		}
		targets := func(code *cf.Code) (list []int) {
			for pc := 0; pc < len(code.Bytes); pc += bytecode.Length(code.Bytes, pc) {
				if op := bytecode.Op(source.Code(source.Methods[0]).Bytes[code.OriginalPC(pc)]); !op.UsesCarrier() {
					bytecode.EachTarget(code.Bytes, pc, func(target int) { list = append(list, code.OriginalPC(target)) })
				}
			}
			h := code.Handlers[0]
			return append(list, code.OriginalPC(int(h.Start)), code.OriginalPC(int(h.End)), code.OriginalPC(int(h.Target)))
		}
		code := result.File.Code(result.File.Methods[0])
		code.Origin = result.Origins[0]
		if got, want := fmt.Sprint(targets(code)), fmt.Sprint(targets(source.Code(source.Methods[0]))); got != want {
			t.Errorf("targets %s, want %s", got, want)
		}
	}
}

func TestLoweringLimits(t *testing.T) {
	fullPool, slow := valueClass("aload_0, u2v, areturn"), valueClass("aload_0, areturn")
	for last := 0; last < 65530; {
		last = fullPool.UTF8(fmt.Sprint(last))
	}
	for n := range 2000 {
		slow.Field(cf.Static, fmt.Sprint("f", n), "Q"+strings.Repeat("a", 60000)+";")
	}
	for class, want := range map[*classtest.Class]string{
		valueClass(strings.Repeat("u2v, ", 5000) + "areturn"):                     "Method m is too large",
		valueClass("goto end, " + strings.Repeat("u2v, ", 2000) + "end: areturn"): "Method m is too large",
		fullPool: "Too many constants",
		slow:     "too complex",
	} {
		if _, err := lowered(class.Bytes()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Lowering comes before verification, so it meets any code at all.
func TestLoweringDamagedFiles(t *testing.T) {
	whole := valueClass("top: vdefault T, dup, vwithfield T u UT;, vgetfield T u UT;, uinvoke T m (JJ)V interface, " +
		"tableswitch top end, ucheckcast T, vinvoke T m ()V, end: ifnull top, areturn, catch top end end").Bytes()
	proptest.Check(t, func(t *rapid.T) {
		data := append([]byte(nil), whole...)
		for range 8 {
			at := rapid.IntRange(8, len(data)-1).Draw(t, "at")
			old := data[at]
			data[at] = rapid.Byte().Draw(t, "byte")
			result, err := lowered(data)
			if err != nil || result == nil {
				data[at] = old
				continue
			}
			for _, m := range result.File.Methods {
				if !m.Flags.Has(cf.Abstract|cf.Native) && result.File.Code(m) == nil {
					t.Fatalf("method %s has no code", result.File.UTF8(m.Name))
				}
			}
		}
	})
}

func TestLoweringRefusesMembersThatBecomeOne(t *testing.T) {
	fields, methods := valueClass("aload_0, areturn"), valueClass("aload_0, areturn")
	fields.Field(cf.Static, "u", "Ltare/lang/Carrier;")
	methods.Method(cf.Static, "m", "(QT;[Ltare/lang/Carrier;)UT;", methods.Code(1, 2, "aload_0, areturn"))
	for want, class := range map[string]*classtest.Class{`Duplicate field name "u"`: fields, `Duplicate method name "m"`: methods} {
		if _, err := lowered(class.Bytes()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
