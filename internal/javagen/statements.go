package javagen

import (
	"fmt"
	"strings"
)

type statementKind struct {
	weight int
	nests  bool
	write  func(g *generator, depth int) *block
}

// statementKinds starts with one that does not nest.
func statementKinds() []statementKind {
	return []statementKind{
		{8, false, (*generator).assignment},
		{4, false, (*generator).update},
		{2, false, func(g *generator, _ int) *block { return g.line(g.effect()) }},
		{1, false, (*generator).jump},
		{3, true, (*generator).branch},
		{4, true, (*generator).loop},
		{1, true, (*generator).choice},
		{1, true, (*generator).attempt},
		{1, true, func(g *generator, depth int) *block { return g.nest("synchronized (<monitor>) {", depth) }},
	}
}

func (g *generator) statements(n, depth int) []*block {
	var list []*block
	for range n {
		kind := statementKinds()[pick(g, g.taste)]
		if kind.nests && (depth == 0 || g.cost > g.budget) {
			kind = statementKinds()[0]
		}
		g.cost += g.turns
		statement := kind.write(g, depth)
		statement.optional = true
		list = append(list, statement)
	}
	return list
}

func (g *generator) line(template string) *block {
	return &block{head: g.expand(template, 1+g.IntN(3))}
}

// nest returns a head, some statements and a closing brace.
func (g *generator) nest(head string, depth int) *block {
	b := g.line(head)
	b.inner, b.tail = g.statements(1+g.IntN(3), depth-1), "}"
	return b
}

func (g *generator) effect() string {
	if calls := g.calls["void"]; len(calls) > 0 && g.chance(30) {
		return pick(g, calls).template + ";"
	}
	return pick(g, g.effects)
}

func (g *generator) place(symbol string) string {
	if places := g.types[symbol].places; len(places) > 0 && g.chance(40) {
		return pick(g, places)
	}
	return g.variable(symbol)
}

func (g *generator) assignment(int) *block {
	symbol := pick(g, g.assigned)
	return g.line(g.place(symbol) + " = <" + symbol + ">;")
}

func (g *generator) update(int) *block {
	symbol := pick(g, []string{"I", "I", "I", "J", "J", "B", "C", "S", "D", "F"})
	if symbol == "D" || symbol == "F" {
		return g.line(g.place(symbol) + " <arith>= <" + symbol + ">;")
	}
	return g.line(g.place(symbol) + pick(g, []string{" <op>= <I>;", " += <I>;", " <op>= <J>;", " <shift>= <I>;", "++;", " += <D>;"}))
}

// jump is always conditional, so that no statement is unreachable.
func (g *generator) jump(int) *block {
	if len(g.labels) > 0 && g.chance(75) {
		return g.line("if (<Z>) " + pick(g, []string{"break ", "continue "}) + pick(g, g.labels) + ";")
	}
	return g.line(pick(g, []string{"if (<rare>) return <" + g.result + ">;", "if (<rare>) throw new Failure(<I>);"}))
}

func (g *generator) branch(depth int) *block {
	then := g.nest(pick(g, []string{"if (<Z>) {", "if (<Z>) {", "if (<late>) {", "if (<rare>) {", "if (!<late>) {"}), depth)
	if g.chance(50) {
		return then
	}
	otherwise := g.nest("else {", depth)
	otherwise.optional = true
	return &block{inner: []*block{then, otherwise}}
}

func (g *generator) loop(depth int) *block {
	shape, outer := pick(g, loops), g.method
	if g.turns*shape.turns > g.budget/3 || shape.onlyOutermost && (g.turns > 1 || g.budget != caseBudget) {
		shape = loops[0]
	}
	counter := g.newName("k")
	label := "loop" + counter[1:]
	head := strings.ReplaceAll(strings.ReplaceAll(shape.head, "#", counter), "@", label+":")
	b := &block{head: g.expand(head, 1)}
	g.turns *= shape.turns
	g.counters, g.labels = append(g.counters, "((int) "+counter+")"), append(g.labels, label)
	if shape.indexes {
		g.indexes = append(g.indexes, counter)
	}
	b.inner, b.tail = g.statements(1+g.IntN(3), depth-1), strings.ReplaceAll(shape.tail, "#", counter)
	g.turns, g.counters, g.indexes, g.labels = outer.turns, outer.counters, outer.indexes, outer.labels
	return b
}

func (g *generator) choice(depth int) *block {
	step, least := pick(g, []int{1, 1, 1, 3, 1000}), g.IntN(4)-2
	b := g.line(fmt.Sprintf("switch (%s * %d) {", pick(g, []string{"(<I> % 6)", "(<I> & 3)", "(phase - 2)"}), step))
	labels := []string{"default:"}
	for i := range 1 + g.IntN(5) {
		labels = append(labels, fmt.Sprintf("case %d:", (least+i)*step))
	}
	g.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	for _, label := range labels {
		b.inner = append(b.inner, &block{head: label, inner: g.statements(1, depth-1), tail: pick(g, []string{"", "break;", "break;"}), optional: true})
	}
	b.tail = "}"
	return b
}

func (g *generator) attempt(depth int) *block {
	body := g.nest("try {", depth)
	thrower := g.line(pick(g, throwers))
	thrower.optional = true
	at := g.IntN(len(body.inner) + 1)
	body.inner = append(body.inner[:at:at], append([]*block{thrower}, body.inner[at:]...)...)
	b := &block{inner: []*block{body}}
	catches := g.chance(80)
	if catches {
		exception := g.newName("e")
		handler := g.nest("catch (<exception> "+exception+") {", depth)
		handler.inner = append(handler.inner, &block{head: g.variable("J") + " += hash(" + exception + ");", optional: true})
		b.inner = append(b.inner, handler)
	}
	if !catches || g.chance(25) {
		b.inner = append(b.inner, g.nest("finally {", 1))
	}
	return b
}
