package posix

import (
	"path"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// Kind returns the bits of a file's mode that say what it is, such as unix.S_IFDIR.
func Kind(status *unix.Stat_t) uint32 { return status.Mode & unix.S_IFMT }

// Readlink returns the target of a symbolic link.
func Readlink(link string) (string, error) {
	var target [unix.PathMax]byte
	n, err := unix.Readlink(link, target[:])
	return string(target[:max(n, 0)]), err
}

// Realpath returns the absolute path of an existing file with no links, dots or doubled slashes.
func Realpath(name string) (resolved string, err error) {
	const mostLinks = 40
	if name == "" {
		return "", unix.ENOENT
	}
	if resolved = "/"; name[0] != '/' {
		if resolved, err = unix.Getwd(); err != nil {
			return "", err
		}
	}
	for links := 0; name != ""; {
		step, rest, more := strings.Cut(name, "/")
		if name = rest; step == "" || step == "." || step == ".." {
			resolved = path.Join(resolved, step)
			continue
		}
		next := path.Join(resolved, step)
		var status unix.Stat_t
		if err := unix.Lstat(next, &status); err != nil {
			return "", err
		}
		if Kind(&status) != unix.S_IFLNK {
			if more && Kind(&status) != unix.S_IFDIR {
				return "", unix.ENOTDIR
			}
			resolved = next
			continue
		}
		if links++; links > mostLinks {
			return "", unix.ELOOP
		}
		if name, err = Readlink(next); err != nil {
			return "", err
		}
		if path.IsAbs(name) {
			resolved = "/"
		}
		if more {
			name += "/" + rest
		}
	}
	return resolved, nil
}

// Size returns the length of an open file or block device.
func Size(fd int) (int64, error) {
	var status unix.Stat_t
	if err := unix.Fstat(fd, &status); err != nil || Kind(&status) != unix.S_IFBLK {
		return status.Size, err
	}
	size, err := unix.IoctlGetInt(fd, unix.BLKGETSIZE64)
	return int64(size), err
}

// Available returns how many bytes a read of fd would give without blocking.
func Available(fd int) (int64, error) {
	var status unix.Stat_t
	if err := unix.Fstat(fd, &status); err != nil {
		return 0, err
	}
	if kind := Kind(&status); kind == unix.S_IFCHR || kind == unix.S_IFIFO || kind == unix.S_IFSOCK {
		if queued, err := unix.IoctlGetUint32(fd, unix.TIOCINQ); err == nil {
			return int64(queued), nil
		}
	}
	position, err := unix.Seek(fd, 0, unix.SEEK_CUR)
	if err != nil {
		return 0, err
	}
	size, err := Size(fd)
	return max(0, size-position), err
}

// Close closes fd. An interrupted close has freed the number too, so it counts as done.
func Close(e *java.Env, fd int) (err error) {
	e.Blocking(func() { err = e.Host.Close(fd) })
	if err == unix.EINTR {
		return nil
	}
	return err
}

// Directory reads the names in an open directory.
type Directory struct {
	FD      int
	pending []string
}

// Next returns a name other than "." and "..", or "" at the end. It may block.
func (d *Directory) Next() (string, error) {
	for len(d.pending) == 0 {
		var records [8 * mem.KiB]byte
		n, err := unix.Getdents(d.FD, records[:])
		if n <= 0 {
			if err == unix.ENOENT { // the directory has been removed
				err = nil
			}
			return "", err
		}
		_, _, d.pending = unix.ParseDirent(records[:n], -1, nil)
	}
	name := d.pending[0]
	d.pending = d.pending[1:]
	return name, nil
}

// NameMax returns the longest file name that the file system of a path takes.
func NameMax(name string) (int64, error) {
	var system unix.Statfs_t
	err := unix.Statfs(name, &system)
	return system.Namelen, err
}

// NewDirectBuffer returns a ByteBuffer over memory that Java does not own.
func NewDirectBuffer(e *java.Env, at mem.Addr, size int) java.Handle {
	const buffer = "java/nio/DirectByteBuffer"
	if e.BootClass(buffer).DeclaredMethod("<init>", "(JJ)V") != nil {
		return e.New(buffer, "(JJ)V", java.Long(at), java.Long(size))
	}
	return e.New(buffer, "(JI)V", java.Long(at), java.Int(size))
}
