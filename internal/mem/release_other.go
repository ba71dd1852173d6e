//go:build race || !amd64

package mem

import "sync/atomic"

func storeRelease(word *uint32, value uint32) { atomic.StoreUint32(word, value) }
