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
	minHeap            = 2 * mib

	minStackSize     = 136 * kib
	defaultStackSize = 1 * mib
	maxStackSize     = 1 * gib
)

// checkSizes refuses sizes that flags gave and that cannot be met.
func (p *parser) checkSizes() error {
	switch {
	case p.MaxHeap != 0 && p.MaxHeap < minHeap:
		return refuse(BadSettings, "Too small maximum heap")
	case p.MaxHeap != 0 && p.InitialHeap > p.MaxHeap:
		return refuse(BadSettings, "Initial heap size set to a larger value than the maximum heap size")
	case p.StackSize != 0 && p.StackSize < minStackSize:
		return refuse(BadFlag, "The Java thread stack size specified is too small. Specify at least %dk", minStackSize/kib)
	}
	return nil
}

// resolve fills in what no flag gave.
func (p *parser) resolve(m machine) {
	if p.ContainerSupport {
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
		p.InitialHeap = min(max(share(p.initialRAMPercent), defaultInitialHeap), p.MaxHeap)
	}
	if p.StackSize == 0 {
		p.StackSize = defaultStackSize
	}
	if p.StopAtLevel == 0 {
		p.Execution = InterpretOnly
	}
}
