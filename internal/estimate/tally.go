package estimate

import "slices"

// period is a number of elements after which the padding and the blocks of an array repeat.
const period = 256

// tally counts objects. Of arrays it keeps just enough to give their total size under any model.
type tally struct {
	count uint64
	// byRest counts the arrays by what is left of their length after the whole periods, up to a full one.
	byRest  []uint64
	periods uint64
}

func split(length uint32) (periods, rest uint32) {
	periods = (max(length, 1) - 1) / period
	return periods, length - periods*period
}

func (t *tally) addArray(length uint32) {
	periods, rest := split(length)
	if int(rest) >= len(t.byRest) {
		t.byRest = append(t.byRest, make([]uint64, int(rest)+1-len(t.byRest))...)
	}
	t.count, t.periods = t.count+1, t.periods+uint64(periods)
	t.byRest[rest]++
}

// remove takes back one object that was counted. The length counts only for an array.
func (t *tally) remove(length uint32) {
	periods, rest := split(length)
	if int(rest) < len(t.byRest) && t.byRest[rest] > 0 {
		t.count, t.periods = t.count-1, t.periods-min(t.periods, uint64(periods))
		t.byRest[rest]--
	} else if t.byRest == nil && t.count > 0 {
		t.count--
	}
}

func (t tally) clone() tally {
	t.byRest = slices.Clone(t.byRest)
	return t
}

// arrayBytes returns the bytes of all the arrays.
func (t *tally) arrayBytes(size func(length uint32) uint64) uint64 {
	total := t.periods * (size(2*period) - size(period))
	for rest, count := range t.byRest {
		total += count * size(uint32(rest))
	}
	return total
}
