// Package clock reads the system's monotonic clock, from Go and from generated code.
//
// Invariant: both ways read the same clock with no offset, so a thread may mix them.
package clock

import (
	"sync"
	_ "unsafe" // for linkname

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/mem"
)

// Nanos returns CLOCK_MONOTONIC.
//
//go:linkname Nanos runtime.nanotime
func Nanos() int64

// The parts of a 64-bit ELF file that lead to a symbol.
type (
	fileHeader struct {
		_            [40]byte
		sections     mem.Addr
		_            [12]byte
		sectionCount uint16
	}
	section struct {
		_, kind      uint32
		_, address   mem.Addr
		offset, size mem.Addr
		link, _      uint32
		_            [16]byte
	}
	symbol struct {
		name, _ uint32
		value   mem.Addr
		_       uint64
	}
)

// GetTime returns the address of clock_gettime in the code that an x86 kernel maps into each process, or 0.
// It follows the C convention.
var GetTime = sync.OnceValue(func() mem.Addr {
	const sharedObject = 33 // AT_SYSINFO_EHDR
	vector, _ := unix.Auxv()
	for _, entry := range vector {
		if entry[0] == sharedObject && entry[1] != 0 {
			return find(mem.Addr(entry[1]), "__vdso_clock_gettime\x00")
		}
	}
	return 0
})

func find(image mem.Addr, name string) mem.Addr {
	const dynamicSymbols = 11
	header := mem.At[fileHeader](image)
	sections := mem.Slice[section](image+header.sections, int(header.sectionCount))
	for _, s := range sections {
		if s.kind != dynamicSymbols {
			continue
		}
		names := mem.Slice[byte](image+sections[s.link].offset, int(sections[s.link].size))
		for _, entry := range mem.Slice[symbol](image+s.offset, int(s.size)/int(mem.SizeOf[symbol]())) {
			if rest := names[entry.name:]; string(rest[:min(len(rest), len(name))]) == name {
				return image + s.offset - s.address + entry.value
			}
		}
	}
	return 0
}
