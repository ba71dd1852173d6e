package tare

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

// function is a Go function that fits a method.
type function struct {
	value                             reflect.Value
	takesContext, hasResult, hasError bool
}

var errGoexit = errors.New("tare: the VM has ended because a function that Java called ran runtime.Goexit")

// signatureOf returns a function without its value, or says why a type does not fit.
func signatureOf(given reflect.Type, o *overload) (f function, err error) {
	in, out := given.NumIn(), given.NumOut()
	if f.takesContext = in > 0 && given.In(0) == reflect.TypeFor[context.Context](); f.takesContext {
		in--
	}
	if f.hasError = out > 0 && given.Out(out-1) == reflect.TypeFor[error](); f.hasError {
		out--
	}
	switch f.hasResult = out > 0; {
	case given.IsVariadic() || in != len(o.parameters):
		return f, fmt.Errorf("it must have %d parameters", len(o.parameters))
	case out > 1:
		return f, errors.New("it has too many results")
	case out == 0 && o.result.Kind != classfile.Void:
		return f, fmt.Errorf("it must return a %s", typeName(o.result))
	}
	for i, parameter := range o.parameters {
		if into := given.In(given.NumIn() - in + i); !canHold(into, parameter) {
			return f, mismatch(typeName(parameter), into)
		}
	}
	return f, nil
}

// callBack runs f as the native method whose frame is on top.
func (vm *VM) callBack(e *java.Env, f *function, o *overload, a java.Args) java.Value {
	home := vm.pool.home()
	t := home.boundThread()
	if t == nil {
		if lent, found := vm.pool.callers.Load(e); found {
			t = lent.(*caller)
		} else { // one of Java's own threads
			t = newCaller(vm, e)
			t.level = 1
			defer e.ForbidAborts()
			defer t.stopWatching()
		}
		home.bind(t)
		defer home.unbind()
	}
	goType := f.value.Type()
	in := make([]reflect.Value, goType.NumIn())
	first := len(in) - len(o.parameters)
	for i, parameter := range o.parameters {
		v := java.Bits(a.Bits(i + 1))
		if !parameter.IsPrimitive() {
			v = a.Object(i + 1).Value()
		}
		in[first+i] = reflect.New(goType.In(first + i)).Elem()
		if err := t.assign(in[first+i], v, parameter.Kind, 0); err != nil {
			t.throw(newFailure(fmt.Errorf("%s: argument %d: %w", o, i+1, err)))
		}
	}
	result, failed := t.runInHost(f, in)
	if t.abort.CheckIO(); failed != nil {
		t.throw(failed)
	}
	if o.result.Kind == classfile.Void {
		return java.Void
	}
	v, err := t.convert(result, o.result, 0)
	if err != nil {
		t.throw(newFailure(fmt.Errorf("%s: the result: %w", o, err)))
	}
	return v
}

// runInHost calls f while the thread is safe.
func (t *caller) runInHost(f *function, in []reflect.Value) (result reflect.Value, failed *failure) {
	t.EnterSafe()
	t.Untie()
	t.InHost.Store(true)
	debug.SetPanicOnFault(t.panicsOnFault)
	returned := false
	defer func() {
		p := recover()
		if p != nil {
			failed = newFailure(&panicError{p, string(debug.Stack())})
		}
		debug.SetPanicOnFault(true)
		if t.InHost.Store(false); !returned && p == nil { // nothing can stop it, and the Java frames would be left half done
			t.vm.end(errGoexit)
			return
		}
		if t.lost {
			panic(thread.ErrEnded)
		}
		t.LeaveSafe()
	}()
	if f.takesContext {
		ctx := t.vm.lifetime
		if t.ctx != nil {
			ctx = t.ctx
		}
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(t.vm.lifetime, cancel)()
		in[0] = reflect.ValueOf(ctx)
	}
	out := f.value.Call(in)
	if f.hasResult {
		result = out[0]
	}
	if f.hasError {
		if err, _ := out[len(out)-1].Interface().(error); err != nil {
			failed = newFailure(err)
		}
	}
	returned = true
	return result, failed
}
