package management

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

// threadTimes serves the CPU times of threads. Measuring ties each thread to a system thread, so it
// starts only when a program asks for a time, or turns it on.
type threadTimes struct{ disabled atomic.Bool }

func (t *threadTimes) switchMethods() java.Methods {
	return java.Methods{"isThreadCpuTimeEnabled": func(*java.Env, java.Args) java.Value { return java.Bool(!t.disabled.Load()) }}
}

func (t *threadTimes) methods() java.Methods {
	methods := java.Methods{"setThreadCpuTimeEnabled0": func(e *java.Env, a java.Args) java.Value {
		if t.disabled.Store(!a.Bool(0)); a.Bool(0) {
			e.World.StartClocks()
		}
		return java.Void
	}}
	for name, pick := range map[string]func(thread.CPUTime) time.Duration{
		"getThreadTotalCpuTime": func(spent thread.CPUTime) time.Duration { return spent.Total },
		"getThreadUserCpuTime":  func(spent thread.CPUTime) time.Duration { return spent.User },
	} {
		methods[name+"0"] = func(e *java.Env, a java.Args) java.Value { return java.Long(timesOf(e, []int64{a.Long(0)}, pick)[0]) }
		methods[name+"1"] = func(e *java.Env, a java.Args) java.Value {
			copy(java.Elements[int64](e, a.Object(1)), timesOf(e, idsIn(e, a.Object(0)), pick))
			return java.Void
		}
	}
	return methods
}

// timesOf returns a time for each id of a thread, where 0 stands for the caller. It is no safepoint.
func timesOf(e *java.Env, ids []int64, pick func(thread.CPUTime) time.Duration) []int64 {
	e.World.StartClocks()
	e.Attend()
	byID := map[int64]*java.Env{0: e}
	if slices.Max(append(ids, 0)) > 0 {
		e.EachLiveThread(func(t *java.Env) { byID[e.Get(t.Self(), "tid").Long()] = t })
	}
	times := slices.Repeat([]int64{unknown}, len(ids))
	for i, id := range ids {
		if t := byID[id]; t != nil {
			if spent, measured := t.CPUTime(); measured {
				times[i] = int64(pick(spent))
			}
		}
	}
	return times
}
