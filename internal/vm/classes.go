package vm

import (
	"io"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/host"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
	"github.com/tare-vm/tare/internal/options"
)

// Unbooted is the part of a VM that loads classes and lays them out, for tools. It can run nothing.
type Unbooted struct {
	Classes *class.Registry
	Image   *jimage.Image
	host    *host.Host
}

// NewUnbooted returns a registry with no classes, set up just as that of a VM with the same options.
// It names neither the natives nor the compilers, so a tool's binary does without them.
func NewUnbooted(o options.Options, j *jdk.JDK) (*Unbooted, error) {
	h, err := host.New(nil, io.Discard, io.Discard)
	if err != nil {
		return nil, err
	}
	o.PrintFieldLayout, o.LogOutputs.GC, o.LogOutputs.Coops = false, "", "" // the log files are the running program's
	v := &VM{log: newLogger(h)}
	v.runtime.Options, v.runtime.JDK, v.runtime.Host = &o, j, h
	if _, err := v.makeRegistry(); err != nil {
		h.Release()
		return nil, err
	}
	return &Unbooted{v.runtime.Classes, v.runtime.Image, h}, nil
}

// Close gives all memory back. The records of the classes go with it.
func (u *Unbooted) Close() { u.host.Release() }
