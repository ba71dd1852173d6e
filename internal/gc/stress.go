package gc

import "github.com/tare-vm/tare/internal/mem"

const (
	stressInterval = 4 * mem.KiB
	// The interval grows by this fraction of all that has been allocated and of what is in use, so
	// that long programs finish too.
	stressGrowthDivisor = 256
	stressMaxInterval   = 1 * mem.MiB
	stressFullOneIn     = 6
	// stressWindow is how many free regions take turns, so that a stale reference finds poison.
	stressWindow = 32
)

// stress varies the collector's choices under Config.Stress, the same way in every run.
type stress struct {
	state      uint64
	interval   int64 // bytes until the next collection
	allocated  int64
	nextRegion int
}

func (s *stress) below(n int64) int64 {
	s.state = s.state*6364136223846793005 + 1442695040888963407
	return int64(s.state>>33) % n
}

func (s *stress) wantsFull() bool { return s.below(stressFullOneIn) == 0 }

func (s *stress) advance(c *Collector) {
	s.allocated += s.interval
	mean := stressInterval + min(s.allocated/stressGrowthDivisor, stressMaxInterval) + int64(c.used())/stressGrowthDivisor
	s.interval = mean/2 + s.below(mean)
	c.policy.tenureAge = int(s.below(4))
}

func (c *Collector) pickForStress(n int) int {
	s := &c.stress
	if s.nextRegion > len(c.kinds)-c.freeCount+stressWindow {
		s.nextRegion = 0
	}
	i := c.findFree(s.nextRegion, n)
	if i < 0 {
		i = c.findFree(0, n)
	}
	s.nextRegion = i + n
	return i
}
