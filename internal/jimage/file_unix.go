//go:build unix

package jimage

import (
	"os"

	"golang.org/x/sys/unix"
)

func openFile(path string) (*os.File, uint64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil {
		_ = file.Close()
		return nil, 0, err
	}
	return file, uint64(info.Size()), nil
}

func mapFile(file *os.File, size uint64) []byte {
	data, err := unix.Mmap(int(file.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil
	}
	return data
}

func unmap(data []byte) { _ = unix.Munmap(data) } // fails only for memory that is not mapped
