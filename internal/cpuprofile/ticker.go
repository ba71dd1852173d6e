package cpuprofile

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/thread"
)

// ticker needs no signal handler. A goroutine reads the clocks of the threads that are running, so what a
// thread has used in system calls goes to where it next runs. The goroutine ends with the last timer.
type ticker struct {
	mu     sync.Mutex
	timers map[*polledTimer]struct{} // nil while there is no goroutine
}

type polledTimer struct {
	ticker  *ticker
	thread  *thread.Thread
	counted time.Duration
	ticks   atomic.Int64
}

func (t *ticker) add(owner *thread.Thread) Timer {
	spent, _ := owner.CPUTime()
	timer := &polledTimer{ticker: t, thread: owner, counted: spent.Total.Truncate(period)}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.timers == nil {
		t.timers = map[*polledTimer]struct{}{}
		go func() {
			for time.Sleep(period); t.tick(); {
				time.Sleep(period)
			}
		}()
	}
	t.timers[timer] = struct{}{}
	return timer
}

// tick reports whether any timer is left.
func (t *ticker) tick() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	for timer := range t.timers {
		if !timer.thread.IsRunning() {
			continue
		}
		spent, _ := timer.thread.CPUTime()
		if due := (spent.Total - timer.counted).Truncate(period); due > 0 {
			timer.counted += due
			timer.ticks.Add(int64(due / period))
			timer.thread.Nudge()
		}
	}
	if len(t.timers) == 0 {
		t.timers = nil
	}
	return t.timers != nil
}

func (p *polledTimer) Drain(func([]*thread.Source, int)) int { return int(p.ticks.Swap(0)) }

func (p *polledTimer) Stop() {
	p.ticker.mu.Lock()
	defer p.ticker.mu.Unlock()
	delete(p.ticker.timers, p)
}
