package vm

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/diagnose"
	"github.com/tare-vm/tare/internal/host"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/options"
)

// Embed is New for a VM inside a Go program, which calls Boot on a thread of its own, and in the end
// releases h. The program also sets the runtime's Halt and Crash.
func Embed(o *options.Options, j *jdk.JDK, h *host.Host) (*java.Runtime, error) {
	v, err := assemble(o, j, h)
	if err != nil {
		return nil, err
	}
	return &v.runtime, nil
}

// Boot takes the JDK through its start-up, and makes e the main thread.
func Boot(e *java.Env) error {
	if err := boot(e); err != nil {
		return err
	}
	e.PrepareAborts()
	return nil
}

// Explain returns the error for a fault that an embedded VM has recovered, after writing a crash report.
func Explain(e *java.Env, fault any) error {
	if err, ok := fault.(error); ok && errors.Is(err, java.ErrHeapTooSmall) {
		return err
	}
	diagnose.ReportCrash(e, fault, e.Host.Writer(unix.Stderr))
	return fmt.Errorf("the VM has crashed: %v", fault)
}

// connectStreams moves Java's standard streams off the descriptors of a process that is not its own.
func connectStreams(e *java.Env) {
	if e.Host == nil {
		return
	}
	for stream, name := range [...]string{"in", "out", "err"} {
		e.Set(e.GetStatic("java/io/FileDescriptor", name).Object(), "fd", java.Int(e.Host.Descriptor(stream)))
	}
}
