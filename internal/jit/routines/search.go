package routines

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// indexOfChar takes (value, ch, from, max).
func (r *routine) indexOfChar(e element) {
	none := r.NewLabel()
	r.countBetween(2, 3)
	r.span(first, 0, 2, e)
	r.countBytes(e)
	r.Mov(S32, RAX, r.argument(1))
	r.atMost(RAX, 1<<e.size().Bits()-1)
	r.spread(pattern, e)
	r.find(search{patterns: []XMM{pattern}, probe: func(w width) {
		r.load(w, data, here(first))
		r.apply(w, equal(e), data, pattern)
	}}, none)
	r.Mov(S32, RAX, r.argument(2))
	r.Shift(Shr, S32, position, e.shift)
	r.Op(Add, S32, RAX, R(position))
	r.done()
	r.Bind(none)
	r.answer(-1)
}

// indexOf takes (text, word), or (text, textLength, word, wordLength, from). It finds the places
// where the first and the last character of the word fit, and compares the rest there.
func (r *routine) indexOf(text, word element) {
	const (
		wordLength, wordEnd, budget = R9, R10, masm.Temp
		// A text that nearly matches everywhere takes quadratic time.
		maxComparisons = 1 << 19
	)
	none, found := r.NewLabel(), r.NewLabel()
	if r.method.ArgSlots == 2 {
		r.array(second, wordLength, 1, word)
		r.array(first, count, 0, text)
	} else {
		r.Mov(S32, count, r.argument(3))
		r.span(second, 2, fromStart, word)
		r.Mov(S32, wordLength, R(count))
		r.countBetween(4, 1)
		r.span(first, 0, 4, text)
	}
	r.Lea(S32, wordEnd, At(wordLength, -1))
	r.atMost(wordEnd, maxComparisons)
	r.Op(Sub, S64, count, R(wordEnd))
	r.Jump(LessEqual, none)
	r.countBytes(text)
	r.loadElement(word, RAX, At(second, 0))
	r.spread(pattern, text)
	r.loadElement(word, RAX, Indexed(second, wordEnd, word.shift, 0))
	r.spread(otherPattern, text)
	r.Lea(S64, wordEnd, Indexed(first, wordEnd, text.shift, 0))
	r.MovImm(budget, maxComparisons)

	again := r.Here()
	r.find(search{patterns: []XMM{pattern, otherPattern}, probe: func(w width) {
		r.load(w, data, here(first))
		r.load(w, moreData, here(wordEnd))
		r.apply(w, equal(text), data, pattern)
		r.apply(w, equal(text), moreData, otherPattern)
		r.apply(w, VectorAnd, data, moreData)
	}}, none)
	advance := func() {
		r.Op(Add, S64, first, R(position))
		r.Op(Add, S64, wordEnd, R(position))
		r.Op(Sub, S64, count, R(position))
	}
	advance()
	r.Zero(position)
	compare := r.Here()
	r.Unary(Inc, S32, R(position))
	r.Op(Cmp, S32, position, R(wordLength))
	r.Jump(AboveEqual, found)
	r.loadElement(word, RAX, Indexed(second, position, word.shift, 0))
	r.Op(Cmp, text.size(), RAX, Indexed(first, position, text.shift, 0))
	r.Jump(Equal, compare)

	r.Op(Sub, S32, budget, R(position))
	r.Jump(Below, r.decline)
	r.MovImm(position, int64(text.size()))
	advance()
	r.Jump(Always, again)

	r.Bind(found)
	r.Mov(S64, RAX, R(first))
	r.array(first, RCX, 0, text)
	r.Op(Sub, S64, RAX, R(first))
	r.Shift(Shr, S64, RAX, text.shift)
	r.done()
	r.Bind(none)
	r.answer(-1)
}

// firstNegative finds it in (bytes, from, length).
func (r *routine) firstNegative(none Label) {
	r.Mov(S32, count, r.argument(2))
	r.span(first, 0, 1, bytes)
	r.countBytes(bytes)
	r.find(search{probe: func(w width) { r.load(w, data, here(first)) }}, none)
}

func (r *routine) countPositives() {
	none := r.NewLabel()
	r.firstNegative(none)
	r.Mov(S32, count, R(position))
	r.Bind(none)
	r.Mov(S32, RAX, R(count))
	r.done()
}

func (r *routine) hasNegatives() {
	none := r.NewLabel()
	r.firstNegative(none)
	r.answer(1)
	r.Bind(none)
	r.answer(0)
}
