package management

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/tare-vm/tare/internal/java"
)

// pool is a memory pool. The heap is one, as its generations share the same regions.
type pool int

const (
	heapPool pool = iota
	classPool
	poolCount
)

// manager is a collector or the keeper of the class space.
type manager int

const (
	youngCollector manager = iota
	fullCollector
	classManager
	managerCount
)

func (p pool) String() string { return [...]string{"Tare Heap", "Metaspace"}[p] }

func (m manager) String() string {
	return [...]string{"Tare Young", "Tare Full", "Metaspace Manager"}[m]
}

func (p pool) managers() []manager {
	if p == heapPool {
		return []manager{youngCollector, fullCollector}
	}
	return []manager{classManager}
}

// memory holds one VM's memory beans.
type memory struct {
	beans     atomic.Pointer[beans]
	classPeak atomic.Uint64

	mu       sync.Mutex // guards the rest; never held across a safepoint
	sensors  [sensorCount]sensor
	listened [managerCount]bool
	pending  []java.Collection
	notifier bool
}

type beans struct {
	pools    [poolCount]java.Global
	managers [managerCount]java.Global
}

const (
	poolClass    = "java/lang/management/MemoryPoolMXBean"
	managerClass = "java/lang/management/MemoryManagerMXBean"
	usageClass   = "java/lang/management/MemoryUsage"
	helperClass  = basic + "ManagementFactoryHelper"
)

// made returns the beans. If threads race to make them, the first wins.
func (m *memory) made(e *java.Env) *beans {
	if b := m.beans.Load(); b != nil {
		return b
	}
	b := new(beans)
	for p, threshold := range [poolCount]int{heapPool: 0, classPool: unknown} { // which says "unsupported"
		name := e.NewString(pool(p).String()).Value()
		b.pools[p] = e.NewGlobal(e.Invoke(helperClass, "createMemoryPool", name, java.Bool(pool(p) == heapPool), java.Long(threshold), java.Long(threshold)).Object())
	}
	collectorMaker := extended + "GarbageCollectorExtImpl"
	if c, _ := e.Classes.Boot.Find(e, collectorMaker); c == nil { // a runtime without jdk.management
		collectorMaker = helperClass
	}
	for _, c := range heapPool.managers() {
		b.managers[c] = e.NewGlobal(e.Invoke(collectorMaker, "createGarbageCollector", e.NewString(c.String()).Value(), java.Null.Value()).Object())
	}
	b.managers[classManager] = e.NewGlobal(e.Invoke(helperClass, "createMemoryManager", e.NewString(classManager.String()).Value()).Object())
	m.beans.CompareAndSwap(nil, b)
	return m.beans.Load()
}

func (m *memory) pools(e *java.Env, pools ...pool) java.Value {
	b := m.made(e)
	return java.NewArrayOf(e, e.BootClass(poolClass), pools, func(p pool) java.Handle { return b.pools[p].Handle }).Value()
}

func (m *memory) managers(e *java.Env, managers ...manager) java.Value {
	b := m.made(e)
	return java.NewArrayOf(e, e.BootClass(managerClass), managers, func(c manager) java.Handle { return b.managers[c].Handle }).Value()
}

func isNamed(e *java.Env, bean java.Handle, name string) bool {
	return e.GoString(e.Get(bean, "name").Object()) == name
}

func poolOf(e *java.Env, bean java.Handle) pool {
	if isNamed(e, bean, heapPool.String()) {
		return heapPool
	}
	return classPool
}

func managerOf(e *java.Env, bean java.Handle) (m manager) {
	for m < classManager && !isNamed(e, bean, m.String()) {
		m++
	}
	return m
}

func heapUsage(e *java.Env, u java.HeapUsage) java.Handle {
	most := e.Heap.Max()
	return e.New(usageClass, "(JJJJ)V", java.Long(min(e.Options.InitialHeap, most)), java.Long(u.Used), java.Long(u.Committed), java.Long(most))
}

func classUsage(e *java.Env, used uint64) java.Handle {
	return e.New(usageClass, "(JJJJ)V", java.Long(0), java.Long(used), java.Long(used), java.Long(unknown))
}

// classBytes returns the size of the class space. Its peak is the most that has been seen here.
func (m *memory) classBytes(e *java.Env) uint64 {
	used := e.Classes.Arena.Used()
	for peak := m.classPeak.Load(); peak < used && !m.classPeak.CompareAndSwap(peak, used); {
		peak = m.classPeak.Load()
	}
	return used
}

func (m *memory) usage(e *java.Env, p pool) java.Value {
	if p == heapPool {
		return heapUsage(e, e.HeapUsage()).Value()
	}
	return classUsage(e, m.classBytes(e)).Value()
}

func (m *memory) memoryBean(r *java.Runtime) java.Methods {
	return java.Methods{
		"setVerboseGC":    sets(&r.VerboseGC),
		"getMemoryPools0": func(e *java.Env, _ java.Args) java.Value { return m.pools(e, heapPool, classPool) },
		"getMemoryManagers0": func(e *java.Env, _ java.Args) java.Value {
			return m.managers(e, youngCollector, fullCollector, classManager)
		},
		"getMemoryUsage0": func(e *java.Env, a java.Args) java.Value {
			if a.Bool(1) {
				return m.usage(e, heapPool)
			}
			return m.usage(e, classPool)
		},
	}
}

func (m *memory) managerBean() java.Methods {
	return java.Methods{"getMemoryPools0": func(e *java.Env, a java.Args) java.Value {
		if managerOf(e, a.Object(0)) == classManager {
			return m.pools(e, classPool)
		}
		return m.pools(e, heapPool)
	}}
}

func (m *memory) poolBean() java.Methods {
	return java.Methods{
		"getUsage0":          func(e *java.Env, a java.Args) java.Value { return m.usage(e, poolOf(e, a.Object(0))) },
		"getMemoryManagers0": func(e *java.Env, a java.Args) java.Value { return m.managers(e, poolOf(e, a.Object(0)).managers()...) },
		"getCollectionUsage0": func(e *java.Env, a java.Args) java.Value {
			if poolOf(e, a.Object(0)) != heapPool {
				return java.Null.Value()
			}
			return heapUsage(e, e.History.Recent().Last.After).Value()
		},
		"getPeakUsage0": func(e *java.Env, a java.Args) java.Value {
			if poolOf(e, a.Object(0)) != heapPool {
				return classUsage(e, max(m.classBytes(e), m.classPeak.Load())).Value()
			}
			now, peak := e.HeapUsage(), e.History.Recent().Peak
			return heapUsage(e, java.HeapUsage{Used: max(now.Used, peak.Used), Committed: max(now.Committed, peak.Committed)}).Value()
		},
		"resetPeakUsage0": func(e *java.Env, a java.Args) java.Value {
			if poolOf(e, a.Object(0)) == heapPool {
				e.History.ResetPeak()
			} else {
				m.classPeak.Store(0)
			}
			return java.Void
		},
		"setPoolUsageSensor": m.setSensor(usageSensor), "setUsageThreshold0": m.setThreshold(usageSensor),
		"setPoolCollectionSensor": m.setSensor(collectionSensor), "setCollectionThreshold0": m.setThreshold(collectionSensor),
	}
}

func collectorBean() java.Methods {
	totals := func(e *java.Env, a java.Args) (uint64, time.Duration) {
		stats := e.Collector.Stats()
		if managerOf(e, a.Object(0)) == fullCollector {
			return stats.FullCount, stats.FullTime
		}
		return stats.YoungCount, stats.YoungTime
	}
	return java.Methods{
		"getCollectionCount": func(e *java.Env, a java.Args) java.Value {
			count, _ := totals(e, a)
			return java.Long(count)
		},
		"getCollectionTime": func(e *java.Env, a java.Args) java.Value {
			_, spent := totals(e, a)
			return java.Long(spent.Milliseconds())
		},
	}
}

func infoBuilder() java.Methods {
	return java.Methods{
		"getNumGcExtAttributes": java.Returns(java.Int(0)),
		"fillGcAttributeInfo":   java.Nothing,
		"getLastGcInfo0": func(e *java.Env, a java.Args) java.Value {
			recent := e.History.Recent()
			if managerOf(e, a.Object(1)) == fullCollector {
				return newGCInfo(e, a.Object(0), recent.Full).Value()
			}
			return newGCInfo(e, a.Object(0), recent.Young).Value()
		},
	}
}

// newGCInfo returns c as a GcInfo, or null if it has not happened.
func newGCInfo(e *java.Env, builder java.Handle, c java.Collection) java.Handle {
	if c.Number == 0 {
		return java.Null
	}
	usages := func(heap java.HeapUsage, classes uint64) java.Value {
		array := e.NewArray(e.BootClass(usageClass), int(poolCount))
		e.SetElement(array, int(heapPool), heapUsage(e, heap))
		e.SetElement(array, int(classPool), classUsage(e, classes))
		return array.Value()
	}
	return e.New("com/sun/management/GcInfo", "(L"+extended+"GcInfoBuilder;JJJ[L"+usageClass+";[L"+usageClass+";[Ljava/lang/Object;)V",
		builder.Value(), java.Long(c.Number), java.Long(c.Start.Milliseconds()), java.Long(c.End.Milliseconds()),
		usages(c.Before, c.ClassBytesBefore), usages(c.After, c.ClassBytesAfter), e.NewObjects().Value())
}

// remoteCollector tells RMI how long ago every object was last examined, so that it can ask for a full collection.
func remoteCollector() java.Methods {
	return java.Methods{"maxObjectInspectionAge": figure(func(e *java.Env) int64 {
		return (time.Since(e.Started) - e.History.Recent().Full.End).Milliseconds()
	})}
}
