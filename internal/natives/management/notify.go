package management

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

// The sensors of the heap. They are read at each collection.
const (
	usageSensor      = iota // of what a collection finds
	collectionSensor        // of what it leaves
	sensorCount
)

type sensor struct {
	object    java.Global
	threshold uint64 // 0 turns it off
	on        bool
}

// mostPending bounds the collections that wait for a slow listener. Later ones go unreported.
const mostPending = 1024

func (m *memory) locked(f func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	f()
}

func (m *memory) setSensor(kind int) java.Native {
	return func(e *java.Env, a java.Args) java.Value {
		object := e.NewGlobal(a.Object(1))
		m.locked(func() { m.sensors[kind].object = object })
		m.startNotifier(e)
		return java.Void
	}
}

func (m *memory) setThreshold(kind int) java.Native {
	return func(_ *java.Env, a java.Args) java.Value {
		m.locked(func() { m.sensors[kind].threshold = uint64(a.Long(2)) })
		return java.Void
	}
}

func (m *memory) extendedCollectorBean() java.Methods {
	return java.Methods{"setNotificationEnabled": func(e *java.Env, a java.Args) java.Value {
		collector := managerOf(e, a.Object(1))
		m.locked(func() { m.listened[collector] = a.Bool(2) })
		m.startNotifier(e)
		return java.Void
	}}
}

// startNotifier starts the thread that runs listeners, unless there is one.
func (m *memory) startNotifier(e *java.Env) {
	started := false
	if m.locked(func() { started, m.notifier = m.notifier, true }); started {
		return
	}
	notifier, err := e.Attach(0)
	if err != nil {
		m.locked(func() { m.notifier = false })
		e.Throw(class.OutOfMemoryError, "unable to create native thread: "+err.Error())
	}
	e.History.Listen(func(c java.Collection) {
		m.locked(func() {
			if len(m.pending) < mostPending {
				m.pending = append(m.pending, c)
			}
		})
		notifier.Wake()
	})
	group := e.Get(e.ThreadFields(e.Self()), "group").Object()
	for parent := group; !parent.IsNull(); parent = e.Get(group, "parent").Object() {
		group = parent
	}
	root := e.NewGlobal(group)
	go notifier.Run(func() {
		if notifier.Try(func() { notifier.Adopt(root.Handle, "Notification Thread", true) }) == java.Null {
			m.serve(notifier)
		}
	})
}

func (m *memory) serve(e *java.Env) {
	for {
		var batch []java.Collection
		e.Await(thread.Forever, func() bool {
			m.locked(func() { batch, m.pending = m.pending, nil })
			return len(batch) > 0
		})
		for _, c := range batch {
			// What a listener throws has nowhere to go, and must not end the service.
			e.Scoped(func() {
				e.Try(func() { m.announce(e, c) })
				e.Try(func() { m.sense(e, c) })
			})
		}
	}
}

func (m *memory) announce(e *java.Env, c java.Collection) {
	const collectorClass = extended + "GarbageCollectorExtImpl"
	collector, action, listened := youngCollector, "end of minor GC", false
	if c.Full {
		collector, action = fullCollector, "end of major GC"
	}
	if m.locked(func() { listened = m.listened[collector] }); !listened {
		return
	}
	bean := m.made(e).managers[collector].Value()
	info := newGCInfo(e, e.Invoke(collectorClass, "getGcInfoBuilder", bean).Object(), c)
	e.Invoke(collectorClass, "createGCNotification", bean, java.Long(e.Started.Add(c.End).UnixMilli()),
		e.NewString(collector.String()).Value(), e.NewString(action).Value(), e.NewString(c.Cause).Value(), info.Value())
}

// sense fires the usage sensor when the heap has risen to its threshold, and the collection sensor
// whenever a collection ends at or above its own.
func (m *memory) sense(e *java.Env, c java.Collection) {
	read := func(kind int, usage java.HeapUsage) {
		var before sensor
		above := false
		m.locked(func() {
			before = m.sensors[kind]
			above = before.threshold != 0 && usage.Used >= before.threshold
			m.sensors[kind].on = above
		})
		if above && (!before.on || kind == collectionSensor) {
			e.Invoke(basic+"Sensor", "trigger(IL"+usageClass+";)V", before.object.Value(), java.Int(1), heapUsage(e, usage).Value())
		} else if !above && before.on {
			e.Invoke(basic+"Sensor", "clear()V", before.object.Value())
		}
	}
	read(usageSensor, c.Before)
	read(usageSensor, c.After)
	read(collectionSensor, c.After)
}
