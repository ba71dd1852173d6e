//go:build !(linux && amd64)

package vm

import "github.com/tare-vm/tare/internal/mem"

// addCompiler does nothing: this platform only interprets.
func (v *VM) addCompiler(mem.Range) error { return nil }
