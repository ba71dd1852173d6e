package tare

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/goroutine"
	"github.com/tare-vm/tare/internal/java"
)

// pool lends Java threads to goroutines. A goroutine looks in the same place each time, so it mostly
// gets the same thread, and shares no cache line with the others.
type pool struct {
	places [1 << placeBits]place
	named  atomic.Int64
	// callers maps the java.Env of each of its threads to the caller.
	callers sync.Map
}

const placeBits = 6

type place struct {
	// resident stays while it is lent, so that giving it back takes no locked instruction.
	resident atomic.Pointer[caller]
	// bound holds the threads of goroutines that are in a callback or in WithThread.
	bound      map[goroutine.ID]*caller
	boundCount atomic.Int32
	mu         sync.Mutex
	_          [32]byte
}

func (p *pool) placeOf(id goroutine.ID) *place {
	const spread = 0x9e3779b97f4a7c15
	return &p.places[uint64(id)*spread>>(64-placeBits)]
}

func (p *pool) home() *place { return p.placeOf(goroutine.Current()) }

// lend returns the resident thread, or nil if there is none or it is busy.
func (p *place) lend() *caller {
	if t := p.resident.Load(); t != nil && !t.lent.IsSet() && t.lent.Claim() {
		return t
	}
	return nil
}

// admit makes a lent thread the resident, if there is none.
func (p *place) admit(t *caller) {
	if p.resident.Load() == nil && p.resident.CompareAndSwap(nil, t) {
		t.moveTo(p)
	}
}

func (t *caller) moveTo(p *place) {
	if t.place != nil {
		t.place.resident.Store(nil)
	}
	t.place = p
}

// boundThread returns the thread that the calling goroutine must use, or nil.
func (p *place) boundThread() *caller {
	if p.boundCount.Load() == 0 {
		return nil
	}
	return p.lookUp()
}

func (p *place) lookUp() *caller {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.bound[goroutine.Current()]
}

// bind makes t the thread of the calling goroutine, which has none.
func (p *place) bind(t *caller) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bound == nil {
		p.bound = map[goroutine.ID]*caller{}
	}
	p.bound[goroutine.Current()] = t
	p.boundCount.Add(1)
}

func (p *place) unbind() {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.bound, goroutine.Current())
	p.boundCount.Add(-1)
}

// abandonIdle takes the idle threads out of a VM that has ended.
func (p *pool) abandonIdle() {
	for i := range p.places {
		if t := p.places[i].lend(); t != nil {
			t.abandon()
		}
	}
}

// run calls f on a Java thread, which is running, and turns what f throws into an error.
func (vm *VM) run(ctx context.Context, f func(*caller) error) (err error) {
	home := vm.pool.home()
	if t := home.boundThread(); t != nil {
		return t.run(ctx, f)
	}
	t := home.lend()
	if t == nil {
		if t, err = vm.borrow(); err != nil {
			return err
		}
	}
	err = t.run(ctx, f)
	if t.lost || t.place != home {
		vm.putBack(t, home)
	} else {
		t.lent.Publish(false)
	}
	return err
}

// borrow returns any idle thread, or a new one.
func (vm *VM) borrow() (*caller, error) {
	for i := range vm.pool.places {
		if t := vm.pool.places[i].lend(); t != nil {
			return t, nil
		}
	}
	return vm.attach(func(t *caller) error {
		t.Adopt(vm.threadGroup.Handle, "go-"+strconv.FormatInt(vm.pool.named.Add(1), 10), false)
		t.Set(t.Self(), "contextClassLoader", vm.loader.Value())
		return nil
	})
}

// attach returns a new thread, to which adopt gives its Thread object.
func (vm *VM) attach(adopt func(*caller) error) (*caller, error) {
	r := vm.current()
	if r == nil {
		return nil, vm.reason()
	}
	e, err := r.Attach(0)
	if err != nil && r.World.HasEnded() {
		return nil, vm.reason()
	} else if err != nil {
		return nil, fmt.Errorf("tare: cannot start a thread: %w", err)
	}
	t := newCaller(vm, e)
	vm.pool.callers.Store(e, t)
	if err := t.run(context.Background(), adopt); err != nil {
		t.retire(func() {})
		return nil, err
	}
	return t, nil
}

// putBack makes t idle, or ends it if enough are.
func (vm *VM) putBack(t *caller, home *place) {
	if t.lost {
		return
	}
	home.admit(t)
	for i := 0; t.place == nil && i < len(vm.pool.places); i++ {
		vm.pool.places[i].admit(t)
	}
	if t.place == nil {
		t.retire(func() { t.Finish(java.Null) })
		return
	}
	t.lent.Publish(false)
}

// WithThread calls f, and runs every call that its goroutine makes meanwhile on one Java thread.
// Otherwise each call may get another, which matters to a ThreadLocal, or to a lock that is held
// from one call to the next.
func (vm *VM) WithThread(f func() error) error {
	home := vm.pool.home()
	if home.boundThread() != nil {
		return f()
	}
	t, err := vm.borrow()
	if err != nil {
		return err
	}
	home.bind(t)
	t.level++
	t.InHost.Store(true)
	defer func() {
		home.unbind()
		t.InHost.Store(false)
		t.level--
		_ = t.run(context.Background(), func(*caller) error { return nil }) // it tidies up as after any call
		vm.putBack(t, home)
	}()
	return f()
}
