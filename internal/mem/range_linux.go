package mem

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Range is a span of address space.
type Range struct{ Start, End Addr }

// Access says what may be done with a Range.
type Access int

// The kinds of access. Pages cost nothing until they are touched.
const (
	NoAccess   Access = unix.PROT_NONE
	ReadWrite  Access = unix.PROT_READ | unix.PROT_WRITE
	Executable Access = ReadWrite | unix.PROT_EXEC
)

// Reserve maps size bytes of zeroed address space wherever the system likes.
func Reserve(size uint64, access Access) (Range, error) { return mmap(0, size, access, 0) }

// ReserveAt maps size bytes at exactly start, and fails if any of them is taken.
func ReserveAt(start Addr, size uint64, access Access) (Range, error) {
	r, err := mmap(start, size, access, unix.MAP_FIXED_NOREPLACE)
	if err == nil && r.Start != start { // old kernels take the address as a hint
		r.Unmap()
		return Range{}, fmt.Errorf("reserve %d KiB at %#x: the range is taken", size/KiB, start)
	}
	return r, err
}

func mmap(at Addr, size uint64, access Access, flags int) (Range, error) {
	flags |= unix.MAP_PRIVATE | unix.MAP_ANON | unix.MAP_NORESERVE
	start, _, errno := unix.Syscall6(unix.SYS_MMAP, uintptr(at), uintptr(size), uintptr(access), uintptr(flags), ^uintptr(0), 0)
	if errno != 0 {
		return Range{}, fmt.Errorf("reserve %d KiB of address space: %w", size/KiB, errno)
	}
	return Range{Addr(start), Addr(start) + Addr(size)}, nil
}

// Size returns the length of r in bytes.
func (r Range) Size() uint64 { return uint64(r.End - r.Start) }

// Contains reports whether a lies in r.
func (r Range) Contains(a Addr) bool { return a-r.Start < r.End-r.Start }

// Bytes views r as a slice.
func (r Range) Bytes() []byte { return Slice[byte](r.Start, int(r.Size())) }

// Cut splits r after size bytes.
func (r Range) Cut(size uint64) (head, rest Range) {
	return Range{r.Start, r.Start + Addr(size)}, Range{r.Start + Addr(size), r.End}
}

// Protect changes the access to r.
func (r Range) Protect(access Access) error { return unix.Mprotect(r.Bytes(), int(access)) }

// Discard gives the pages of r back to the system. They read as zero afterwards.
func (r Range) Discard() {
	if unix.Madvise(r.Bytes(), unix.MADV_DONTNEED) != nil {
		clear(r.Bytes())
	}
}

// PreferHugePages asks for huge pages, which the system may refuse.
func (r Range) PreferHugePages() { _ = unix.Madvise(r.Bytes(), unix.MADV_HUGEPAGE) }

// AvoidHugePages keeps r in small pages on a system that would use huge ones unasked.
func (r Range) AvoidHugePages() { _ = unix.Madvise(r.Bytes(), unix.MADV_NOHUGEPAGE) }

// Unmap returns r to the system.
func (r Range) Unmap() {
	_, _, _ = unix.Syscall(unix.SYS_MUNMAP, uintptr(r.Start), uintptr(r.Size()), 0) // fails only for an empty range
}

// IsMapped reports whether the page of a belongs to any mapping.
func IsMapped(a Addr) bool {
	_, _, errno := unix.Syscall(unix.SYS_MSYNC, uintptr(a)&^uintptr(unix.Getpagesize()-1), 1, unix.MS_ASYNC)
	return errno == 0
}

// Populate makes the pages of r resident, as writing to them would.
func (r Range) Populate() error { return unix.Madvise(r.Bytes(), unix.MADV_POPULATE_WRITE) }

// IsResident reports whether the page that starts at a has been touched.
func IsResident(a Addr) bool {
	var state byte
	_, _, errno := unix.Syscall(unix.SYS_MINCORE, uintptr(a), 1, uintptr(unsafe.Pointer(&state)))
	return errno == 0 && state&1 != 0
}
