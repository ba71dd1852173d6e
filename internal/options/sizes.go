package options

const (
	kib = 1 << 10
	mib = 1 << 20
	gib = 1 << 30

	// defaultHeapCap keeps a heap whose size nobody chose within the reach of references that also hold immediates.
	defaultHeapCap = 15 * gib
	// smallHeap is the heap that a machine with little memory may fill beyond MaxRAMPercentage.
	smallHeap = 128 * mib
	// defaultInitialHeap is small because the heap grows with the live data.
	defaultInitialHeap = 8 * mib
	defaultStackSize   = 1 * mib
)

// parser holds Options while flags are applied, and the settings that only feed into them.
type parser struct {
	Options
	maxRAM                                             uint64
	maxRAMPercent, minRAMPercent, initialRAMPercentage float64 // negative if not given
	containerSupport                                   bool
}

func newParser() *parser {
	return &parser{
		Options: Options{
			CompressedOops: true, Fixnums: true, Alignment: 8, StopAtLevel: 4,
			ShowCodeDetailsInExceptionMessages: true, MaxStackTraceDepth: 1024,
		},
		maxRAMPercent: -1, minRAMPercent: 50, containerSupport: true,
	}
}

// resolve fills in the sizes that no flag gave.
func (p *parser) resolve(m machine) {
	if p.containerSupport {
		m = m.contained()
	}
	if p.Processors <= 0 {
		p.Processors = m.processors
	}
	if p.maxRAM != 0 {
		m.memory = p.maxRAM
	}
	share := func(percent float64) uint64 { return uint64(float64(m.memory)*percent/100) &^ (mib - 1) }
	if p.MaxHeap == 0 {
		if p.maxRAMPercent >= 0 {
			p.MaxHeap = share(p.maxRAMPercent)
		} else {
			p.MaxHeap = min(share(25), defaultHeapCap)
		}
		p.MaxHeap = max(p.MaxHeap, min(share(p.minRAMPercent), smallHeap), p.InitialHeap, defaultInitialHeap)
	}
	if p.InitialHeap == 0 {
		p.InitialHeap = min(max(share(p.initialRAMPercentage), defaultInitialHeap), p.MaxHeap)
	}
	if p.StackSize == 0 {
		p.StackSize = defaultStackSize
	}
}
