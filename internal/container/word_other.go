//go:build !amd64

package container

import "github.com/tare-vm/tare/internal/mem"

// HasAtomic128 reports whether aligned 16-byte loads and stores are known to be atomic.
func HasAtomic128() bool { return false }

func order() { mem.Fence() }

const no128 = "no format has a 16-byte word on this processor"

func load128(mem.Addr) [2]uint64                  { panic(no128) }
func store128(mem.Addr, [2]uint64)                { panic(no128) }
func swap128(mem.Addr, [2]uint64, [2]uint64) bool { panic(no128) }
