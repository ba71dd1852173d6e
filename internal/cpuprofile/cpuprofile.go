// Package cpuprofile samples the Java stacks of threads by the CPU time that they use, and writes
// the result for go tool pprof.
//
// Invariants: a thread charges its own samples, and before it turns safe, so the code and the classes
// that they name are still there. Nothing here uses SIGPROF or Go's profiler.
package cpuprofile

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/tare-vm/tare/internal/atomicfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

const (
	// period is the CPU time that a tick stands for.
	period = 10 * time.Millisecond
	// mostFrames is how many frames of a stack count, from the top.
	mostFrames = 640
	fileMode   = 0o666
)

// The names of what stands in for frames.
const (
	pauseName     = "[collection or other pause]"
	noFrameName   = "[no Java frame]"
	truncatedName = "[deeper frames]"
)

// Timer counts the periods of CPU time that one thread uses, and nudges the thread at each. Only that thread calls it.
type Timer interface {
	// Drain charges the ticks whose stack it has seen, from the top, and returns how many others there were.
	Drain(charge func(stack []*thread.Source, ticks int)) (unplaced int)
	Stop()
}

// NewTimer starts a Timer for the calling thread, which is tied to its system thread.
type NewTimer func(t *thread.Thread, period time.Duration) (Timer, error)

// Profiler profiles one VM.
type Profiler struct {
	path     string
	precise  NewTimer
	fallback ticker

	mu      sync.Mutex
	profile profile
	stack   []byte
}

// Start makes each thread that runs from now on sample itself. Without a precise timer, or where that
// fails, a thread is sampled at its next poll after a tick.
func Start(r *java.Runtime, path string, precise NewTimer) (*Profiler, error) {
	if err := tryOut(path); err != nil {
		return nil, unwritable(path, err)
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	p := &Profiler{path: path, precise: precise, profile: newProfile()}
	r.NewSampler = p.newSampler
	r.World.StartClocks()
	return p, nil
}

// tryOut keeps a wrong path from costing a whole run. It leaves a pipe alone, whose reader would take that for the end.
func tryOut(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().Type() == os.ModeNamedPipe {
		return nil
	}
	file, err := atomicfile.Replace(path, fileMode)
	if err == nil {
		file.Discard()
	}
	return err
}

func unwritable(path string, err error) error {
	return fmt.Errorf("cannot write the CPU profile %s: %s", path, atomicfile.Reason(err))
}

// Save writes what has been sampled so far.
func (p *Profiler) Save() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	file, err := atomicfile.Replace(p.path, fileMode)
	if err == nil {
		defer file.Discard()
		if err = p.profile.writeTo(file); err == nil {
			err = file.Commit()
		}
	}
	if err != nil {
		return unwritable(p.path, err)
	}
	return nil
}

type sampler struct {
	*Profiler
	e     *java.Env
	timer Timer
}

func (p *Profiler) newSampler(e *java.Env) thread.Sampler {
	if p.precise != nil {
		if timer, err := p.precise(e.Thread, period); err == nil {
			return sampler{p, e, timer}
		}
	}
	return sampler{p, e, p.fallback.add(e.Thread)}
}

func (s sampler) Close() { s.timer.Stop() }

func (s sampler) Take(paused bool) {
	unplaced := s.timer.Drain(func(stack []*thread.Source, ticks int) { s.charge("", stack, ticks) })
	if unplaced == 0 {
		return
	}
	var stack []*thread.Source
	var last *thread.Source
	var lastFrame thread.Frame
	for f := range s.e.Frames() {
		source := &thread.Source{Method: f.Method, BCI: f.BCI}
		if f.FP == lastFrame.FP {
			last.Caller = source
		} else if stack = append(stack, source); len(stack) > mostFrames {
			break
		}
		last, lastFrame = source, f
	}
	if paused {
		s.charge(pauseName, stack, unplaced)
	} else {
		s.charge("", stack, unplaced)
	}
}

// charge adds ticks to a stack, which has a stand-in on top unless its name is empty.
func (s sampler) charge(top string, stack []*thread.Source, ticks int) {
	name := s.threadName()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stack = s.stack[:0]
	add := func(location uint64) {
		if location != 0 {
			s.stack = binary.AppendUvarint(s.stack, location)
		}
	}
	if top != "" {
		add(s.profile.standIn(top))
	}
	for _, source := range stack[:min(len(stack), mostFrames)] {
		add(s.profile.locate(source))
	}
	if len(stack) > mostFrames {
		add(s.profile.standIn(truncatedName))
	} else if len(s.stack) == 0 {
		add(s.profile.standIn(noFrameName))
	}
	s.profile.ticks[sample{string(s.stack), name}] += ticks
}

func (s sampler) threadName() (name string) {
	s.e.Scoped(func() {
		if self := s.e.Self(); !self.IsNull() && !s.e.Get(self, "name").Object().IsNull() {
			name = s.e.Name()
		}
	})
	return name
}
