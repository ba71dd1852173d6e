package tare

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// Object is a reference to a Java object, which stays alive until the Object is released or Go's
// collector finds it unreachable. A nil *Object is null. Two Objects may refer to the same object.
type Object struct {
	// The state lies behind a pointer so that using an Object makes no argument beside it escape.
	ref     *reference
	cleanup runtime.Cleanup
}

type reference struct {
	vm      *VM
	root    atomic.Uintptr // 0 once released
	members atomic.Pointer[members]
}

var errForeign = errors.New("it belongs to another VM")

func (t *caller) newObject(h java.Handle) *Object {
	if h.IsNull() {
		return nil
	}
	o := &Object{ref: &reference{vm: t.vm}}
	o.ref.root.Store(uintptr(t.NewGlobal(h).Handle))
	t.vm.objects.Add(1)
	o.cleanup = runtime.AddCleanup(o, func(r *reference) {
		r.release()
		r.vm.dropped.Add(1)
	}, o.ref)
	return o
}

// Release lets Java collect the object. Later uses of o fail with ErrReleased. It may be called more
// than once, on nil, and after the VM has ended.
func (o *Object) Release() {
	if o != nil && o.ref != nil {
		o.cleanup.Stop()
		o.ref.release()
	}
}

func (r *reference) release() {
	root := r.root.Swap(0)
	if root == 0 {
		return
	}
	r.members.Store(nil)
	r.vm.objects.Add(-1)
	r.vm.mu.RLock()
	defer r.vm.mu.RUnlock()
	if machine := r.vm.runtime; machine != nil {
		machine.Collector.FreeRoot(mem.Addr(root))
	}
}

// handle returns a handle for an Object that is not nil.
func (t *caller) handle(o *Object) (java.Handle, error) {
	if o.ref == nil || o.ref.vm != t.vm {
		return java.Null, errForeign
	}
	object := java.Handle(o.ref.root.Load()).Ref()
	released := o.ref.root.Load() == 0 // if not, the slot was still its own when it was read
	if runtime.KeepAlive(o); released {
		return java.Null, ErrReleased
	}
	return t.NewHandle(object), nil
}

// reclaim runs Go's collector for a VM that is out of memory, since an Object is too small to set that off.
func (vm *VM) reclaim() bool {
	const rounds, patience = 2, time.Second // cleanups run in no order, so a second round awaits those of the first
	before := vm.dropped.Load()
	for i := 0; i < rounds && vm.objects.Load() > 0; i++ {
		cleaned := make(chan struct{})
		runtime.AddCleanup(new(*byte), func(c chan struct{}) { close(c) }, cleaned)
		runtime.GC()
		select {
		case <-cleaned:
		case <-time.After(patience):
		}
	}
	return vm.dropped.Load() != before
}

// String returns what the object's toString does, or a description of why that fails.
func (o *Object) String() string {
	if o == nil {
		return "null"
	}
	text, err := Call[string](context.Background(), o, "toString")
	if err != nil {
		return "<" + err.Error() + ">"
	}
	return text
}

// As converts an object to a Go value, as if it were the result of a call.
func As[T any](ctx context.Context, o *Object) (T, error) {
	var out outcome
	var err, unfit error
	if into := reflect.TypeFor[T](); o == nil {
		unfit = checkNullable(into)
	} else {
		err = on(ctx, o, func(t *caller, _ *members, object java.Handle) error {
			out, unfit = t.toGo(object.Value(), t.Classes.Object, into)
			return nil
		})
	}
	if err == nil && unfit != nil {
		err = fmt.Errorf("tare: %w", unfit)
	}
	return outcomeAs[T](out.unless(err)), err
}
