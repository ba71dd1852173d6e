package nio

import (
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// mostTransferred is the most that Linux moves in one call.
const mostTransferred = 0x7ffff000

// In these methods arguments 0 and 1 are the target and the source, and the last is the address of
// a word that cancels the copy, or 0.
func copyMethods() java.Methods {
	return java.Methods{
		"init": java.Nothing,
		"posix_fadvise": number(func(a java.Args) (int, error) {
			return int(posix.Errno(unix.Fadvise(intAt(a, 0), a.Long(1), a.Long(2), intAt(a, 3)))), nil
		}),
		"directCopy0": number(func(a java.Args) (int, error) {
			err := copyInKernel(intAt(a, 0), intAt(a, 1), a.Addr(2))
			if isUnsuited(err) {
				return posix.StatusUnsupportedCase, nil
			}
			return 0, err
		}),
		"bufferedCopy0": action(func(a java.Args) error { return copyThrough(intAt(a, 0), intAt(a, 1), bytesAt(a, 2), a.Addr(4)) }),
		"transfer": action(func(a java.Args) error {
			if err := copyInKernel(intAt(a, 0), intAt(a, 1), a.Addr(2)); !isUnsuited(err) {
				return err
			}
			return copyThrough(intAt(a, 0), intAt(a, 1), make([]byte, 16*mem.KiB), a.Addr(2))
		}),
	}
}

// isUnsuited reports whether the kernel has declined to copy between two kinds of file.
func isUnsuited(err error) bool {
	return err == unix.EINVAL || err == unix.ENOSYS || err == unix.EXDEV || err == unix.EOPNOTSUPP || err == unix.EPERM
}

// repeat runs step until it moves nothing, fails or is cancelled.
func repeat(cancel mem.Addr, step func() (int, error)) error {
	for {
		if n, err := step(); err != unix.EINTR && (err != nil || n == 0) {
			return err
		}
		if cancel != 0 && mem.At[atomic.Int32](cancel).Load() != 0 {
			return unix.ECANCELED
		}
	}
}

// copyInKernel ends with sendfile even after copy_file_range, which on some kernels takes the files
// of /proc for empty.
func copyInKernel(to, from int, cancel mem.Addr) error {
	step := mostTransferred
	if cancel != 0 {
		step = mem.MiB
	}
	err := repeat(cancel, func() (int, error) { return unix.CopyFileRange(from, nil, to, nil, step, 0) })
	if err != nil && !isUnsuited(err) {
		return err
	}
	return repeat(cancel, func() (int, error) { return unix.Sendfile(to, from, nil, step) })
}

func copyThrough(to, from int, buffer []byte, cancel mem.Addr) error {
	return repeat(cancel, func() (int, error) {
		n, err := unix.Read(from, buffer)
		for done := 0; done < n; {
			written, err := unix.Write(to, buffer[done:n])
			if err != nil && err != unix.EINTR {
				return 0, err
			}
			done += max(written, 0)
		}
		return n, err
	})
}
