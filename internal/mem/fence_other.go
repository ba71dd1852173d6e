//go:build !arm64

package mem

import "sync/atomic"

// Fence orders all loads and stores before it against all after it.
func Fence() {
	var word atomic.Int32
	word.Add(0)
}
