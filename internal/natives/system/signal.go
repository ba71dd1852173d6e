package system

import (
	"os"
	"os/signal"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
)

const signalClass = "jdk/internal/misc/Signal"

// disposition is what becomes of a signal, in the numbers of Signal.handle0.
type disposition int64

const (
	refused disposition = iota - 1
	byDefault
	ignored
	dispatched
)

const signalCount = 65

// signals passes the signals that Java code handles to Signal.dispatch.
type signals struct {
	mu      sync.Mutex
	current [signalCount]disposition
	arrived chan os.Signal // nil until the first is handled
}

func signalMethods() java.Methods {
	s := new(signals)
	return java.Methods{
		"findSignal0": func(e *java.Env, a java.Args) java.Value {
			return java.Int(signalNumber(e.GoString(a.Object(0))))
		},
		"handle0": func(e *java.Env, a java.Args) java.Value {
			return java.Long(s.handle(e, unix.Signal(a.Int(0)), disposition(a.Long(1))))
		},
		"raise0": func(e *java.Env, a java.Args) java.Value {
			if unix.Kill(unix.Getpid(), unix.Signal(a.Int(0))) != nil {
				e.Throwf(java.IllegalArgument, "cannot raise signal %d", a.Int(0))
			}
			return java.Void
		},
	}
}

func signalNumber(name string) int {
	switch name {
	case "IOT":
		name = "ABRT"
	case "CLD":
		name = "CHLD"
	case "POLL":
		name = "IO"
	}
	if number := unix.SignalNum("SIG" + name); number != 0 {
		return int(number)
	}
	return -1
}

// handle sets the disposition of a signal and returns the one before.
func (s *signals) handle(e *java.Env, sig unix.Signal, wanted disposition) (before disposition) {
	if e.Host != nil { // signals belong to the program that embeds the VM
		return refused
	}
	switch sig {
	case unix.SIGKILL, unix.SIGSTOP, unix.SIGFPE, unix.SIGILL, unix.SIGSEGV, unix.SIGQUIT, unix.SIGURG, unix.SIGPROF:
		return refused // the last two belong to Go's runtime
	case unix.SIGHUP, unix.SIGINT, unix.SIGTERM:
		if e.Options.ReduceSignalUsage {
			return refused
		}
		if signal.Ignored(sig) { // as under nohup
			return ignored
		}
	}
	if sig <= 0 || sig >= signalCount || wanted < byDefault || wanted > dispatched {
		return refused
	}
	group := e.NewGlobal(systemGroup(e))
	first := false
	e.Blocking(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if first = s.arrived == nil; first {
			s.arrived = make(chan os.Signal, signalCount)
			go dispatch(e.Runtime, group, s.arrived)
		}
		before, s.current[sig] = s.current[sig], wanted
		if wanted == ignored {
			signal.Ignore(sig)
			return
		}
		signal.Notify(s.arrived, sig) // also undoes Ignore, which Reset does not
		if wanted == byDefault {
			signal.Reset(sig)
		}
	})
	if !first {
		e.FreeGlobal(group)
	}
	return before
}

func systemGroup(e *java.Env) java.Handle {
	group := e.Get(e.ThreadFields(e.Self()), "group").Object()
	for {
		parent := e.Get(group, "parent").Object()
		if parent.IsNull() {
			return group
		}
		group = parent
	}
}

// dispatch becomes a Java thread only when a signal comes, which in most runs is never.
func dispatch(r *java.Runtime, group java.Global, arrived <-chan os.Signal) {
	for sig := range arrived {
		e, err := r.Attach(0)
		if err != nil {
			warnUndelivered(sig, err.Error())
			continue
		}
		e.Run(func() {
			if thrown := e.Try(func() {
				e.Adopt(group.Handle, "Signal Dispatcher", true)
				defer e.Finish(java.Null)
				e.Invoke(signalClass, "dispatch(I)V", java.Int(sig.(unix.Signal)))
			}); !thrown.IsNull() {
				warnUndelivered(sig, e.Describe(thrown))
			}
		})
	}
}

func warnUndelivered(sig os.Signal, reason string) {
	_, _ = os.Stderr.WriteString("Tare warning: cannot pass " + unix.SignalName(sig.(unix.Signal)) + " to its handler: " + reason + "\n")
}
