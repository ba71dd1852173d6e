package gc

import (
	"math"
	"time"

	"github.com/tare-vm/tare/internal/mem"
)

// Sizing trades time against memory by one rule. A collection costs about the same however long it
// is put off, so doubling the room between collections halves their share of the time. The room is
// right when its share of the process's memory is exchangeRate times that share of the time.
const (
	exchangeRate = 8
	// otherMemory stands for what a VM holds outside its heap.
	otherMemory = 24 * mem.MiB

	minEden = 4 * mem.MiB
	// Eden may grow to this, or to a share of the size of the other objects if that is more: a half,
	// or down to an eighth while much of it is promoted. Then a larger one would only cost memory.
	smallHeapMaxEden            = 32 * mem.MiB
	edenShare, lastingEdenShare = 1. / 2, 1. / 8
	// A full collection is considered once the heap has grown by minHeadroom and by an eighth since
	// the last one. It is due once the heap has grown by maxHeadroom and twofold, or by up to
	// lastingGrowth more if the last one freed little.
	minHeadroom   = 8 * mem.MiB
	maxHeadroom   = 48 * mem.MiB
	lastingGrowth = 0.5
	// trust is how far the policy counts on new objects living as long as earlier ones did.
	trust = 0.8
	// eagerCollections is how many promote every survivor at once, after survivors have all lived on.
	eagerCollections = 4

	// A heap is thrashing when this many full collections in a row have each left less than
	// 1/thrashingDivisor of it free, and together have taken thrashingShare of the time.
	thrashingCount   = 4
	thrashingDivisor = 40
	thrashingShare   = 0.9
)

// policy decides how large the generations are, and when to collect everything.
type policy struct {
	initial, max mem.Addr
	committed    mem.Addr
	// spare regions are kept from the program, so that it can handle an out-of-memory error.
	spare int

	eden         mem.Addr
	tenureAge    int                  // objects that have survived this many collections are promoted
	survivorRoom int                  // the regions that the current collection may still fill with survivors
	survivors    [maxAge + 1]mem.Addr // bytes, by age
	eager        int                  // collections that are still to promote every survivor
	building     bool                 // the last cohort of survivors that was looked at lived on
	lastEnd      time.Time
	youngShare   float64 // the smoothed share of the time, times the size of eden

	occupied      mem.Addr // after the last collection
	promoted      mem.Addr // by the last collection
	afterLastFull mem.Addr
	lastFullEnd   time.Time
	fullCost      float64 // seconds for each byte that a full collection keeps
	// longLived is the share of what was promoted that the last full collection found alive.
	longLived float64

	tightCount int // full collections in a row that left little free
	tightSince time.Time
	tightTime  time.Duration
}

func (p *policy) init(initial, limit mem.Addr) {
	now := time.Now()
	*p = policy{initial: initial, max: limit, spare: 1, tenureAge: maxAge, lastEnd: now, lastFullEnd: now, longLived: 1}
	p.eden = p.leastEden()
}

func (p *policy) leastEden() mem.Addr     { return max(minEden, p.initial/4) }
func (p *policy) survivorLimit() mem.Addr { return p.eden / 2 }
func (p *policy) footprint() float64      { return float64(otherMemory + p.occupied + p.eden) }

// headroom returns how much more may be promoted before a full collection is due.
func (p *policy) headroom() mem.Addr {
	growth := mem.Addr(float64(p.afterLastFull) * (1 + lastingGrowth*p.longLived))
	limit := max(p.afterLastFull+max(maxHeadroom, growth), p.initial-p.initial/4)
	return limit - min(limit, p.occupied)
}

// wantsFull reports whether the next collection, for an allocation of size bytes, should be full.
func (c *Collector) wantsFull(size mem.Addr) bool {
	p := &c.policy
	if c.config.Stress && c.stress.wantsFull() || size > p.max || c.overcharged() {
		return true
	}
	grown := p.occupied - min(p.occupied, p.afterLastFull)
	if grown < max(minHeadroom, p.afterLastFull/8) || p.occupied+p.eden < p.initial {
		return false
	}
	if size < largeSize {
		size = 0
	}
	if due := p.promoted+size >= p.headroom(); due || p.fullCost == 0 {
		return due
	}
	share := p.fullCost * float64(p.occupied) / time.Since(p.lastFullEnd).Seconds()
	garbage := float64(grown) * (1 - trust*p.longLived)
	return garbage/p.footprint() > exchangeRate*share
}

// overcharged reports whether the memory outside the heap that waits for a full collection is worth one.
func (c *Collector) overcharged() bool {
	return c.roots.chargesAdded > max(minHeadroom, c.roots.chargesKept+c.policy.occupied/2)
}

func (p *policy) afterYoung(s survival, occupied mem.Addr, pause time.Duration) {
	now := time.Now()
	share := pause.Seconds() / now.Sub(p.lastEnd).Seconds()
	p.lastEnd, p.occupied, p.promoted = now, occupied, s.promoted
	copied := p.chooseTenureAge(s)
	if p.afterLastFull == 0 && copied > mem.MiB/4 { // until one is timed: it reads twice what this read once
		p.fullCost = 2 * pause.Seconds() / float64(copied)
	}
	// No size of eden saves the copying of objects that live on.
	livesOn := min(copied, 2*s.promoted)
	if p.building {
		livesOn = copied
	}
	share *= 1 - trust*p.longLived*float64(livesOn)/float64(copied)
	p.youngShare = (p.youngShare + share*float64(p.eden)) / 2
	want := mem.Addr(math.Sqrt(exchangeRate * p.youngShare * p.footprint()))
	lasting := p.longLived * min(1, 3*float64(livesOn)/float64(p.eden))
	most := mem.Addr(float64(occupied) * (edenShare - lasting*(edenShare-lastingEdenShare)))
	want = min(max(want, p.eden-p.eden/8), 2*p.eden, max(smallHeapMaxEden, most))
	p.eden = mem.AlignUp(max(want, p.leastEden()), RegionSize)
}

// chooseTenureAge keeps objects young only while that lets a fair part of them die. It returns the
// bytes copied, at least 1.
func (p *policy) chooseTenureAge(s survival) mem.Addr {
	tenureAge, copied := min(p.tenureAge+1, maxAge), s.promoted
	for age := maxAge; age >= 0; age-- {
		alive := s.byAge[toSurvivor][age] + s.byAge[toOld][age]
		copied += s.byAge[toSurvivor][age]
		// A cohort too small to matter is cheap to copy again.
		before := p.survivors[age]
		livedOn := before > p.eden/64 && alive > before-before/8
		if livedOn {
			tenureAge = age
		}
		if age == 1 && before > 0 {
			if p.building = livedOn && before > p.eden/8; p.building {
				p.eager = eagerCollections
			}
		}
	}
	if p.tenureAge = tenureAge; p.eager > 0 {
		// While the program goes on building, and a full collection has shown that it lasts, there is no need to look again.
		if p.tenureAge = 0; copied < p.eden/3 || p.afterLastFull == 0 || p.longLived < trust {
			p.eager--
		}
	}
	copy(p.survivors[1:], s.byAge[toSurvivor][:])
	return max(copied, 1)
}

func (p *policy) afterFull(occupied mem.Addr, pause time.Duration, mode fullMode) {
	now := time.Now()
	if grown := p.occupied - min(p.occupied, p.afterLastFull); grown >= minHeadroom {
		p.longLived = min(1, float64(occupied-min(occupied, p.afterLastFull))/float64(grown))
	}
	p.occupied, p.afterLastFull, p.promoted = occupied, occupied, 0
	p.lastEnd, p.lastFullEnd, p.fullCost = now, now, pause.Seconds()/float64(max(occupied, mem.MiB))
	clear(p.survivors[:])
	switch {
	case mode.explicit || p.max-occupied >= p.max/thrashingDivisor:
		p.tightCount = 0
	case p.tightCount == 0:
		p.tightCount, p.tightSince, p.tightTime = 1, now, 0
	default:
		p.tightCount++
		p.tightTime += pause
	}
	if p.max-occupied > 2*RegionSize {
		p.spare = 1
	}
}

func (p *policy) thrashing() bool {
	return p.tightCount >= thrashingCount && p.tightTime.Seconds() > thrashingShare*time.Since(p.tightSince).Seconds()
}

// outOfMemory gives the program a last chance to deal with the error.
func (p *policy) outOfMemory() { p.spare, p.tightCount = 0, 0 }

// openEden starts a period of allocation.
func (c *Collector) openEden() {
	if c.config.Stress {
		c.stress.advance(c)
	}
	c.eden, c.reserve = eden{budget: c.edenBudget()}, Buffer{}
	c.policy.committed = max(c.policy.initial, c.occupied()+mem.Addr(c.eden.budget))
}

// edenBudget leaves enough regions free for a young collection, unless that would leave next to
// nothing to allocate in. Then eden gets them all, and the next collection will be full.
func (c *Collector) edenBudget() int64 {
	if c.config.Stress {
		return c.stress.interval
	}
	room := int64(c.freeRegions()) * RegionSize
	safe := (room - 2*RegionSize - 2*int64(c.youngBytes)) / 3 &^ (RegionSize - 1)
	if safe < int64(max(RegionSize, c.policy.max/256)) {
		return max(room, 0)
	}
	return min(safe, int64(c.policy.eden))
}
