package vm

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
)

// Unbooted is the part of a VM that loads classes and lays them out, for tools. It can run nothing.
type Unbooted struct {
	Classes *class.Registry
	Image   *jimage.Image
}

// NewUnbooted returns a registry with no classes, set up just as that of a VM with the same options.
func NewUnbooted(o options.Options, j *jdk.JDK) (*Unbooted, error) {
	o.Execution, o.PrintFieldLayout = options.InterpretOnly, false
	v, err := New(&o, j)
	if err != nil {
		return nil, err
	}
	return &Unbooted{v.runtime.Classes, v.runtime.Image}, nil
}

// Close gives all memory back. The records of the classes go with it.
func (u *Unbooted) Close() {
	h := u.Classes.Heap
	h.Release()
	mem.Range{Start: h.Classes, End: h.Classes + classSpaceSize + rootSpaceSize + codeSpaceSize}.Unmap()
	u.Image.Close()
}
