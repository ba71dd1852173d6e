package javagen

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// Every generated method has these parameters, and never assigns to them.
const parameters = "(int n, int phase, int a, long b, Node o, Pair p)"

// The limits on a method's cost, which counts the operations of one call.
const helperBudget, caseBudget = 40, 500

// generator writes one case.
type generator struct {
	*rand.Rand
	*grammar
	// calls holds, by the symbol of their result, the calls of the methods that are complete.
	calls map[string][]call
	// taste weighs the kinds of statement, so that cases differ in more than their details.
	taste []int
	method
}

type call struct {
	template string
	cost     int
}

// method is the state of the method that is being written.
type method struct {
	result       string
	variables    map[string]string // their symbols, by name
	indexes      []string          // the loop counters in scope that lie within every array
	counters     []string          // all of them
	labels       []string
	names        int
	turns        int // how often the present statement runs in one call
	cost, budget int
	small        bool
}

func pick[T any](g *generator, choices []T) T { return choices[g.IntN(len(choices))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) newName(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) newCase(name string) *block {
	c := &block{head: "class " + name + " extends " + g.base + " {", tail: "}"}
	add := func(b *block) { c.inner = append(c.inner, b) }
	g.calls = map[string][]call{}
	for kind, s := range statementKinds() {
		for range s.weight * g.IntN(4) {
			g.taste = append(g.taste, kind)
		}
	}
	g.taste = append(g.taste, 0)
	for i := range g.smallMethods {
		add(g.smallMethod(fmt.Sprint("small", i)))
	}
	for i := range g.IntN(5) {
		result, helper := pick(g, g.results), fmt.Sprint("helper", i)
		add(g.newMethod("static "+g.types[result].name+" "+helper, result, g.IntN(4), helperBudget))
		g.calls[result] = append(g.calls[result], call{helper + "(n, phase, <I>, <J>, <N>, <P>)", g.cost})
	}

	// Late is named only where an Object is expected, so that not even the verifier loads it early.
	add(&block{head: "interface Face { int apply" + parameters + "; }"})
	cost := 0
	for _, class := range [...]string{"Base implements Face", "Sub extends Base", "Late extends Base", "Stranger implements Face"} {
		apply := g.newMethod("public int apply", "I", g.IntN(2), helperBudget)
		add(&block{head: "static class " + class + " {", inner: []*block{apply}, tail: "}"})
		cost = max(cost, g.cost)
	}
	add(&block{head: "static class Lazy { static int value = si += root.bump(3); }"})
	add(&block{head: "static final Object BASE = new Base();"})
	add(&block{head: "static Base current = (Base) BASE;"})
	g.method = method{}
	add(&block{head: g.expand("static Object receiver(int n, int phase, int a) { return "+pick(g, receivers)+"; }", 0)})
	for _, receiver := range [...]string{"current", "(current = (Base) receiver(n, phase, a))", "((Face) receiver(n, phase, a))", "((Face) (<late> ? (Object) new Stranger() : current))"} {
		g.calls["I"] = append(g.calls["I"], call{receiver + ".apply(n, phase, <I>, <J>, <N>, <P>)", cost})
	}
	add(g.newMethod("static long run", "J", 3+g.IntN(8), caseBudget))
	return c
}

func (g *generator) newMethod(head, result string, statements, budget int) *block {
	g.method = method{result: result, variables: map[string]string{}, turns: 1, budget: budget}
	body := g.statements(statements, 3)
	if budget == caseBudget {
		body = append(body, &block{head: "long sum = 0;"})
		for _, name := range slices.Sorted(maps.Keys(g.variables)) {
			if g.chance(85) { // the others may die early, and need never escape
				body = append(body, &block{head: "sum = mix(sum, " + fmt.Sprintf(g.types[g.variables[name]].checksum, name) + ");", optional: true})
			}
		}
		body = append(body, &block{head: "return sum;"})
	} else {
		body = append(body, &block{head: "return " + g.expression(result, 2) + ";"})
	}
	m := &block{head: head + parameters + " {", tail: "}"}
	for _, name := range slices.Sorted(maps.Keys(g.variables)) {
		m.inner = append(m.inner, g.declaration(name))
	}
	m.inner = append(m.inner, body...)
	return m
}

// smallMethod writes one that the compilers can inline, and whose variables are mostly parameters.
func (g *generator) smallMethod(name string) *block {
	const budget = 12
	result := "void"
	if g.chance(85) {
		result = pick(g, g.results)
	}
	g.method = method{result: result, variables: map[string]string{}, turns: 1, budget: budget, small: true}
	var body []*block
	for range g.IntN(4) {
		statement := g.line(pick(g, []string{"if (<Z>) ", "if (<rare>) ", "", ""}))
		switch symbol := pick(g, g.assigned); {
		case statement.head == "" || g.chance(30):
			statement.head += g.line(g.place(symbol) + " = <" + symbol + ">;").head
		case strings.Contains(statement.head, "phase") && g.chance(50):
			statement.head += "throw new Failure(a);"
		default:
			statement.head += g.line("return <" + result + ">;").head
		}
		statement.optional = true
		body = append(body, statement)
	}
	body = append(body, g.line("return <"+result+">;"))
	m, formal, actual := &block{tail: "}"}, "", ""
	for _, variable := range slices.Sorted(maps.Keys(g.variables)) {
		if symbol := g.variables[variable]; g.chance(80) {
			formal, actual = formal+", "+g.types[symbol].name+" "+variable, actual+", <"+symbol+">"
		} else {
			m.inner = append(m.inner, g.declaration(variable))
		}
	}
	m.head, m.inner = "static "+g.types[result].name+" "+name+strings.TrimSuffix(parameters, ")")+formal+") {", append(m.inner, body...)
	g.calls[result] = append(g.calls[result], call{name + "(n, phase, <I>, b, o, p" + actual + ")", g.cost})
	return m
}

func (g *generator) declaration(variable string) *block {
	t := g.types[g.variables[variable]]
	return &block{head: t.name + " " + variable + " = " + g.expand(pick(g, t.leaves), 0) + ";"}
}

// variable returns a local variable of a type, which is declared at the top of the method.
func (g *generator) variable(symbol string) string {
	t := g.types[symbol]
	name := fmt.Sprint(t.prefix, g.IntN(t.variables))
	g.variables[name] = symbol
	return name
}

func (g *generator) expression(symbol string, depth int) string {
	t := g.types[symbol]
	if symbol == "void" {
		return ""
	}
	if depth <= 0 || g.cost > g.budget || g.chance(15) {
		switch {
		case symbol == "I" && len(g.counters) > 0 && g.chance(30):
			return pick(g, g.counters)
		case g.chance(g.variableChance):
			return g.variable(symbol)
		}
		return g.expand(pick(g, t.leaves), 0)
	}
	g.cost += g.turns
	switch calls := g.calls[symbol]; {
	case len(calls) > 0 && g.chance(10+2*g.smallMethods):
		if c := pick(g, calls); g.cost+c.cost*g.turns < g.budget {
			g.cost += c.cost * g.turns
			return g.expand(c.template, depth-2)
		}
	case len(t.places) > 0 && g.chance(20):
		return g.expand(pick(g, t.places), depth-1)
	case g.chance(8):
		return g.expand("(<Z> ? <"+symbol+"> : <"+symbol+">)", depth-1)
	}
	if lean := g.lean[symbol]; len(lean) > 0 && g.chance(g.leanChance()) {
		return g.expand(pick(g, lean), depth-1)
	}
	return g.expand(pick(g, t.operations), depth-1)
}

func (g *generator) leanChance() int {
	if g.small {
		return 95
	}
	return 70
}

// expand replaces each <symbol> in a template. Java's own angle brackets have a space after them.
func (g *generator) expand(template string, depth int) string {
	var out strings.Builder
	for {
		match := symbolPattern.FindStringSubmatchIndex(template)
		if match == nil {
			return out.String() + template
		}
		out.WriteString(template[:match[0]])
		out.WriteString(g.symbol(template[match[2]:match[3]], depth))
		template = template[match[1]:]
	}
}

func (g *generator) symbol(name string, depth int) string {
	if choices, ok := g.phrases[name]; ok {
		if name == "index" && len(g.indexes) > 0 && g.chance(80) {
			return g.expand(strings.ReplaceAll(pick(g, loopIndexes), "#", pick(g, g.indexes)), 0)
		}
		return g.expand(pick(g, choices), depth)
	}
	return g.expression(name, depth)
}
