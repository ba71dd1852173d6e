package unsafe

import (
	"slices"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// blocks holds the methods that allocate, fill and copy memory.
func blocks() java.Methods {
	return java.Methods{
		"allocateMemory0": func(e *java.Env, a java.Args) java.Value { return java.Long(e.CMem.Alloc(a.Bits(1))) },
		"reallocateMemory0": func(e *java.Env, a java.Args) java.Value {
			return java.Long(e.CMem.Realloc(a.Addr(1), a.Bits(2)))
		},
		"freeMemory0": func(e *java.Env, a java.Args) java.Value {
			e.CMem.Free(a.Addr(1))
			return java.Void
		},
		"setMemory0": java.Guarded(setMemory),
		"copyMemory0": java.Guarded(func(e *java.Env, a java.Args) java.Value {
			copyMemory(e, a)
			return java.Void
		}),
		"copySwapMemory0": java.Guarded(func(e *java.Env, a java.Args) java.Value {
			for element := range slices.Chunk(copyMemory(e, a), int(a.Long(6))) {
				slices.Reverse(element)
			}
			return java.Void
		}),
	}
}

func setMemory(e *java.Env, a java.Args) java.Value {
	at, _ := locate(e, a, 1)
	block := mem.Slice[byte](at, int(a.Long(3)))
	if value := byte(a.Int(4)); value == 0 {
		clear(block)
	} else if len(block) > 0 {
		block[0] = value
		for done := 1; done < len(block); done *= 2 {
			copy(block[done:], block[:done])
		}
	}
	return java.Void
}

// copyMemory returns the bytes that it has written.
func copyMemory(e *java.Env, a java.Args) []byte {
	from, _ := locate(e, a, 1)
	to, _ := locate(e, a, 3)
	mem.Move(to, from, int(a.Long(5)))
	return mem.Slice[byte](to, int(a.Long(5)))
}
