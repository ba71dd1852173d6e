package interp

import (
	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/ref"
)

// carry does the instructions that package lower leaves of Q and U types.
func (in *instruction) carry() {
	word := in.sp.ref(0)
	switch {
	case in.op == bytecode.A2u:
		word = word.Tagged()
	case in.op == bytecode.U2box:
		word = word.Untagged()
	case word == ref.Null:
		word = ref.Ref(classfile.CarriesNull)
	case word.Tag() != 0:
		word = ref.Ref(classfile.CarriesObject)
	default:
		word = ref.Ref(in.Classes.ClassOf(word).UnboxedKind())
	}
	*in.sp.word(0) = uint64(word)
}
