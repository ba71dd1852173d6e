package java

import (
	"slices"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/thread"
)

// initTable coordinates the threads that initialize classes.
type initTable struct {
	mu      sync.Mutex
	waiters []*Env
}

const initializerError = "java/lang/ExceptionInInitializerError"

// Initialize links and initializes c, unless that is done or this thread is doing it (JVMS 5.5).
func (e *Env) Initialize(c *class.Class) {
	if !c.ReadyFor(e.ID()) {
		e.initialize(c)
	}
}

func (e *Env) initialize(c *class.Class) {
	e.Check(c.Link(e))
	if !e.claim(c) {
		if c.State() == class.Erroneous {
			e.Check(&class.Error{Class: class.NoClassDefFoundError, Message: "Could not initialize class " + c.String(), Cause: c.InitializationFailure})
		}
		return
	}
	inSupertype := true
	mark := e.Mark()
	throwable := e.Try(func() {
		e.assignConstants(c)
		if c.Super != nil && !c.IsInterface() {
			e.Initialize(c.Super)
			e.initializeInterfaces(c)
		}
		inSupertype = false
		if m := c.DeclaredMethod("<clinit>", "()V"); m != nil {
			e.Call(m)
		}
		e.Check(c.CheckStaticsAssigned())
	})
	if throwable == Null {
		e.Release(mark)
		e.settle(c, class.Initialized)
		return
	}
	c.InitializationFailure = class.Errorf(initializerError, "Exception %s [in thread \"%s\"]", e.Describe(throwable), e.Name())
	e.settle(c, class.Erroneous)
	if !inSupertype && !e.IsInstance(Thrown{throwable}, "java/lang/Error") {
		throwable = e.New(initializerError, "(Ljava/lang/Throwable;)V", throwable.Value())
	}
	e.ThrowObject(throwable)
}

// claim waits until no other thread is initializing c, and reports whether this one should.
func (e *Env) claim(c *class.Class) (claimed bool) {
	table := &e.initializing
	e.Await(thread.Forever, func() bool {
		if c.State() == class.Initializing && e.abort != nil && e.abort.QuitsLock(false) {
			e.abort.throw()
		}
		table.mu.Lock()
		defer table.mu.Unlock()
		switch c.State() {
		case class.Initializing:
			if !slices.Contains(table.waiters, e) {
				table.waiters = append(table.waiters, e)
			}
			return false
		case class.Linked:
			c.SetState(class.Initializing)
			c.Initializer.Store(e.ID())
			claimed = true
		}
		return true
	})
	return claimed
}

func (e *Env) settle(c *class.Class, state class.State) {
	table := &e.initializing
	table.mu.Lock()
	defer table.mu.Unlock()
	c.SetState(state)
	c.Initializer.Store(0)
	for _, waiter := range table.waiters {
		waiter.Wake()
	}
	table.waiters = nil
}

// initializeInterfaces initializes the superinterfaces of c that have default methods.
func (e *Env) initializeInterfaces(c *class.Class) {
	for _, in := range c.Interfaces {
		e.initializeInterfaces(in)
		if in.State() != class.Initialized && slices.ContainsFunc(in.File.Methods, func(m classfile.Member) bool {
			return !m.Flags.Has(classfile.Abstract|classfile.Static) && in.File.UTF8(m.Name) != "<clinit>"
		}) {
			e.Initialize(in)
		}
	}
}

func (e *Env) assignConstants(c *class.Class) {
	for i := range c.Fields {
		if f := &c.Fields[i]; f.IsStatic() {
			if constant := c.File.IndexAttribute(f.Attributes, "ConstantValue"); constant != 0 {
				e.Scoped(func() { e.SetField(Null, f, e.Constant(c, constant)) })
			}
		}
	}
}
