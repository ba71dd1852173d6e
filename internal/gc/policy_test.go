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
