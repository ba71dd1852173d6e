package class

import "sync/atomic"

// Promise is something that is true of the classes loaded so far, and that compiled code may rely on.
// The class that breaks it does so before it can be seen, and Config.OnBroken then hears of it.
type Promise struct{ state atomic.Uint32 }

const promiseBroken, promiseReliedOn = 1, 2

// Holds reports whether p is still true.
func (p *Promise) Holds() bool { return p.state.Load()&promiseBroken == 0 }

// Rely is Holds, and asks to be told when that changes.
func (p *Promise) Rely() bool { return p.state.Or(promiseReliedOn)&promiseBroken == 0 }

func (r *Registry) breakPromise(p *Promise) {
	if p.Holds() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if p.state.Or(promiseBroken) == promiseReliedOn {
			r.Broken.Store(true)
		}
	}
}

// settlePromises has the code that relied on broken promises discarded, whichever thread broke them.
func (r *Registry) settlePromises(h Host) {
	r.mu.RLock()
	broken := r.Broken.Load()
	r.mu.RUnlock()
	if broken {
		r.OnBroken(h)
	}
}
