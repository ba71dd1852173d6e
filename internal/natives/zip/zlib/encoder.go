package zlib

import "slices"

// encoder holds the code of each symbol of one alphabet.
type encoder struct {
	lengths [288]uint8
	codes   [288]uint16
	used    int // one more than the last symbol that has a code
}

func (c *encoder) assignCodes() {
	counts := countLengths(c.lengths[:c.used])
	next := counts.firstCodes()
	for symbol, length := range c.lengths[:c.used] {
		if length != 0 {
			c.codes[symbol] = reversed(next[length], length)
			next[length]++
		}
	}
}

// cost returns the bits that symbols of some frequencies take in a code.
func cost(frequencies []uint16, lengths []uint8) (total int) {
	for symbol, frequency := range frequencies {
		total += int(frequency) * int(lengths[symbol])
	}
	return total
}

const mostNodes = 2 * literalSymbols

// forest is a Huffman tree under construction. Its leaves are numbered as the symbols.
type forest struct {
	weight [mostNodes]uint32 // frequency<<8 | height, so that of two equally frequent trees the lower goes first
	parent [mostNodes]uint16
	heap   [literalSymbols + 1]uint16 // the roots, from index 1
	roots  int
}

func (t *forest) plant(node int, weight uint32) {
	t.roots++
	t.heap[t.roots], t.weight[node] = uint16(node), weight
}

// sink restores the order of the heap below i. Ties decide the code, and fall as they do in zlib.
func (t *forest) sink(i int) {
	node := t.heap[i]
	for child := 2 * i; child <= t.roots; i, child = child, 2*child {
		if child < t.roots && t.weight[t.heap[child+1]] <= t.weight[t.heap[child]] {
			child++
		}
		if t.weight[node] <= t.weight[t.heap[child]] {
			break
		}
		t.heap[i] = t.heap[child]
	}
	t.heap[i] = node
}

// join makes one tree of the forest, numbering new nodes from next. It appends all nodes but the
// root to order, rarest first.
func (t *forest) join(next uint16, order []uint16) []uint16 {
	for i := t.roots / 2; i > 0; i-- {
		t.sink(i)
	}
	for ; t.roots > 1; next++ {
		a := t.heap[1]
		t.heap[1] = t.heap[t.roots]
		t.roots--
		t.sink(1)
		b := t.heap[1]
		t.weight[next] = t.weight[a]&^0xff + t.weight[b]&^0xff + max(t.weight[a]&0xff, t.weight[b]&0xff) + 1
		t.parent[a], t.parent[b], t.heap[1] = next, next, next
		t.sink(1)
		order = append(order, a, b)
	}
	return order
}

// fit sets c to a code for some frequencies in which no symbol takes more than limit bits.
func (c *encoder) fit(frequencies []uint16, limit uint8) {
	var t forest
	c.used, c.lengths = 0, [288]uint8{}
	for symbol, frequency := range frequencies {
		if frequency != 0 {
			t.plant(symbol, uint32(frequency)<<8)
			c.used = symbol + 1
		}
	}
	for t.roots < 2 { // some readers refuse a code with fewer symbols
		filler := 0
		if c.used < 3 {
			filler = c.used
			c.used++
		}
		t.plant(filler, 1<<8)
	}
	var room [mostNodes]uint16
	order := t.join(uint16(len(frequencies)), room[:0])

	var depth [mostNodes]uint8
	var counts lengthCounts
	tooDeep := 0
	for _, node := range slices.Backward(order) {
		if depth[node] = depth[t.parent[node]] + 1; depth[node] > limit {
			depth[node] = limit
			tooDeep++
		}
		if int(node) < len(frequencies) {
			c.lengths[node] = depth[node]
			counts[depth[node]]++
		}
	}
	if tooDeep > 0 {
		counts.makeRoom(tooDeep, limit)
		c.deal(counts, limit, slices.DeleteFunc(order, func(node uint16) bool { return int(node) >= len(frequencies) }))
	}
	c.assignCodes()
}

// makeRoom mends counts in which some nodes were lifted to the limit: for every two of them, the
// deepest leaf above the limit moves down and gains a sibling.
func (c *lengthCounts) makeRoom(lifted int, limit uint8) {
	for ; lifted > 0; lifted -= 2 {
		length := limit - 1
		for c[length] == 0 {
			length--
		}
		c[length]--
		c[length+1] += 2
		c[limit]--
	}
}

// deal gives the longest lengths to the symbols that come first.
func (c *encoder) deal(counts lengthCounts, length uint8, symbols []uint16) {
	for _, symbol := range symbols {
		for counts[length] == 0 {
			length--
		}
		c.lengths[symbol] = length
		counts[length]--
	}
}
