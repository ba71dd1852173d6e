package gc

import (
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/mem"
)

// simulate tells p of young collections that each took a share of an hour, which dwarfs the real clock.
func simulate(p *policy, count int, share float64, s survival) {
	for range count {
		p.lastEnd = time.Now().Add(-time.Hour)
		p.afterYoung(s, 20*mem.MiB, time.Duration(share*float64(time.Hour)))
	}
}

func TestEdenFollowsTheCostOfCollecting(t *testing.T) {
	var p policy
	p.init(0, mem.GiB)
	if simulate(&p, 10, 0.3, survival{}); p.eden != smallHeapMaxEden {
		t.Errorf("eden is %d bytes while collections are costly", p.eden)
	}
	if simulate(&p, 40, 0.001, survival{}); p.eden != minEden {
		t.Errorf("eden is %d bytes while collections are cheap", p.eden)
	}
}

func TestEdenOfALargeHeapIsSmallerWhileItsObjectsLiveOn(t *testing.T) {
	for alive, want := range map[mem.Addr]mem.Addr{0: 512 * mem.MiB, mem.GiB: 128 * mem.MiB} {
		var p policy
		var s survival
		p.init(0, 8*mem.GiB)
		s.byAge[toOld][0], s.promoted = alive, alive
		for range 20 {
			p.lastEnd = time.Now().Add(-time.Hour)
			p.afterYoung(s, mem.GiB, time.Hour/2)
		}
		if p.eden != want {
			t.Errorf("with %d bytes alive, eden is %d bytes, want %d", alive, p.eden, want)
		}
	}
}

func TestEdenOfALargeHeapGrowsWhileSurvivorsDieYoung(t *testing.T) {
	var p policy
	var s survival
	p.init(0, 8*mem.GiB)
	s.byAge[toSurvivor][0] = 100 * mem.MiB
	for range 20 {
		p.lastEnd = time.Now().Add(-time.Hour)
		p.afterYoung(s, mem.GiB, time.Hour/2)
	}
	if p.eden != 512*mem.MiB {
		t.Errorf("eden is %d bytes, want half the size of the other objects", p.eden)
	}
}

func TestEdenStaysSmallWhileSurvivorsAreWatchedAndLiveOn(t *testing.T) {
	var p policy
	p.init(0, 8*mem.GiB)
	p.eden = 128 * mem.MiB
	for i := range 20 {
		var s survival
		s.byAge[toOld][1] = p.survivors[1]
		if p.tenureAge > 0 {
			s.byAge[toSurvivor][0] = p.eden / 2
		} else {
			s.byAge[toOld][0] = p.eden / 2
		}
		s.promoted = s.byAge[toOld][0] + s.byAge[toOld][1]
		p.lastEnd = time.Now().Add(-time.Hour)
		if p.afterYoung(s, mem.GiB, time.Hour/2); i > 0 && p.eden != 128*mem.MiB {
			t.Fatalf("after collection %d, eden is %d bytes, want an eighth of the other objects", i, p.eden)
		}
	}
}

func TestTheHeapGrowsFurtherAfterAFullCollectionThatFreedNothing(t *testing.T) {
	for kept, want := range map[mem.Addr]mem.Addr{100 * mem.MiB: 100 * mem.MiB, 200 * mem.MiB: 300 * mem.MiB} {
		var p policy
		p.init(0, 8*mem.GiB)
		p.afterLastFull, p.occupied = 100*mem.MiB, 200*mem.MiB
		if p.afterFull(kept, time.Second, fullMode{}); p.headroom() != want {
			t.Errorf("with %d bytes kept, the headroom is %d bytes, want %d", kept, p.headroom(), want)
		}
	}
}

func TestSurvivorsAgeOnlyWhileTheyDie(t *testing.T) {
	var p policy
	p.init(0, mem.GiB)
	var dying, living survival
	dying.byAge[toSurvivor] = [maxAge + 1]mem.Addr{mem.MiB, mem.MiB / 2, mem.MiB / 4}
	living.byAge[toSurvivor] = [maxAge + 1]mem.Addr{mem.MiB, mem.MiB}
	if simulate(&p, 2, 0, living); p.tenureAge != 0 {
		t.Errorf("objects that all live on are promoted at age %d", p.tenureAge)
	}
	if simulate(&p, 20, 0, dying); p.tenureAge != maxAge {
		t.Errorf("objects that keep dying are promoted at age %d", p.tenureAge)
	}
}
