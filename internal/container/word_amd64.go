package container

import (
	"golang.org/x/sys/cpu"

	"github.com/tare-vm/tare/internal/mem"
)

// HasAtomic128 reports whether aligned 16-byte loads and stores are atomic. Intel and AMD both
// promise that of their processors with AVX.
func HasAtomic128() bool { return cpu.X86.HasAVX && cpu.X86.HasCX16 }

// order keeps loads in order, and stores. This processor does that by itself.
func order() {}

func load128(at mem.Addr) (word [2]uint64)
func store128(at mem.Addr, word [2]uint64)
func swap128(at mem.Addr, old, word [2]uint64) (swapped bool)
