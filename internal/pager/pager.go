// Package pager has the system provide fresh memory just before a program first writes to it, on a
// processor that would otherwise be idle. Zeroing a huge page takes milliseconds
// if a hypervisor has to find it first.
//
// Invariant: filling changes no byte, so it can race with anything but the unmapping of the memory.
package pager

import (
	"slices"
	"sync"
	"time"

	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Step is the unit of the work, and the size of a huge page.
const Step = heap.Granule

const (
	// A Frontier is kept ahead by 1/frontierDivisor of what lies behind it, and by one Step at least.
	frontierDivisor = 32
	// An array is filled in windows of 1/windowDivisor of it, and of mostSteps at most.
	windowDivisor, mostSteps = 8, 15
	leastArray, mostArrays   = 4 * Step, 16
	// How often it looks whether the program has come to a window, and for how long.
	shortestPause, longestPause, patience = 100 * time.Microsecond, 4 * time.Millisecond, time.Second
)

// Pager serves one heap. A nil Pager does nothing.
type Pager struct {
	mu      sync.Mutex
	jobs    []*job
	working bool
	closed  bool
	wake    chan struct{}
	worker  sync.WaitGroup
}

// job is memory to fill, lowest first.
type job struct {
	mem.Range
	// If window is not 0, the job fills so much at a time. It leaves the next Step to the program, and
	// waits there until the program has touched that. So an array that is half used stays half resident.
	window, left mem.Addr
	waitsSince   time.Time
}

// New returns a Pager, which has a goroutine only while it has work.
func New() *Pager { return &Pager{wake: make(chan struct{}, 1)} }

// Frontier is the end of the used part of a space that fills from its start.
type Frontier struct {
	Space mem.Range
	job   job
}

// Advance says that the program is about to touch the Step at an address for the first time.
func (p *Pager) Advance(f *Frontier, at mem.Addr) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	lead := max(Step, (at-f.Space.Start)/frontierDivisor&^(Step-1))
	f.job.Start, f.job.End = max(f.job.Start, at+Step), min(at+Step+lead, f.Space.End)
	p.add(&f.job)
}

// Retreat gives back what has been filled from an address on. Nothing there is in use.
func (p *Pager) Retreat(f *Frontier, to mem.Addr) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if f.job.Start > to {
		mem.Range{Start: to, End: f.job.Start}.Discard()
	}
	f.job.Range = mem.Range{}
}

// Follow fills the memory of a new array as the program works its way through it.
func (p *Pager) Follow(array mem.Range) {
	if p == nil || array.Size() < leastArray {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.jobs) < mostArrays {
		window := Step * mem.Addr(min(max(array.Size()/Step/windowDivisor, 1), mostSteps))
		whole := mem.Range{Start: array.Start&^(Step-1) + Step, End: array.End &^ (Step - 1)}
		p.add(&job{Range: whole, window: window, left: window})
	}
}

// Forget stops following any array that is still to come to r, which is being given back.
func (p *Pager) Forget(r mem.Range) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.jobs = slices.DeleteFunc(p.jobs, func(j *job) bool { return j.window != 0 && j.Start < r.End && r.Start < j.End })
}

// Close returns once p will touch nothing more.
func (p *Pager) Close() {
	if p == nil {
		return
	}
	p.stop()
	p.worker.Wait()
}

func (p *Pager) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed, p.jobs = true, nil
	p.rouse()
}

func (p *Pager) rouse() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *Pager) add(j *job) {
	if p.closed || slices.Contains(p.jobs, j) {
		return
	}
	if p.jobs = append(p.jobs, j); p.working {
		p.rouse()
	} else {
		p.working = true
		p.worker.Go(p.work)
	}
}

func (p *Pager) work() {
	for pause := shortestPause; ; {
		switch at, more := p.next(); {
		case at != 0:
			if pause = shortestPause; (mem.Range{Start: at, End: at + Step}).Populate() != nil { // as before Linux 5.14
				p.stop()
			}
		case !more:
			return
		default:
			select {
			case <-p.wake:
			case <-time.After(pause):
			}
			pause = min(2*pause, longestPause)
		}
	}
}

// next returns a Step to fill, taking the jobs in turn. If that is 0, more says whether any is waiting.
func (p *Pager) next() (at mem.Addr, more bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.jobs = slices.DeleteFunc(p.jobs, (*job).isOver)
	for i, j := range p.jobs {
		if at = j.take(); at != 0 {
			p.jobs = append(slices.Delete(p.jobs, i, i+1), j)
			break
		}
	}
	p.working = len(p.jobs) > 0
	return at, p.working
}

func (j *job) isOver() bool {
	return j.Start >= j.End || j.window != 0 && j.left == 0 && time.Since(j.waitsSince) > patience
}

func (j *job) take() mem.Addr {
	if j.window != 0 && j.left == 0 {
		if !mem.IsResident(j.Start) {
			return 0
		}
		if j.Start, j.left = j.Start+Step, j.window; j.Start >= j.End {
			return 0
		}
	}
	if j.window != 0 {
		j.left, j.waitsSince = j.left-Step, time.Now()
	}
	j.Start += Step
	return j.Start - Step
}
