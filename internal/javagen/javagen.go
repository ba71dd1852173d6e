// Package javagen writes random programs, in Java or in assembly, to compare the ways of running them.
//
// A program is a row of independent cases. Each is called for many rounds, in eight phases, and prints
// one line with a checksum for each phase. Its rare branches, exceptions and subclasses first come up
// in late phases, when the compilers have already speculated.
//
// Invariants: the seed alone decides the program. It compiles on JDK 17, ends, and prints nothing that
// the specifications leave to the VM. All that stays true without any of its cases or statements.
package javagen

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"strings"
)

// MainClass is the name of every program. Its argument is the number of rounds.
const MainClass = "Fuzz"

//go:embed Prelude.java
var prelude string

// ValueFlags returns the flags that make the records of a program value classes on Tare.
func ValueFlags() []string {
	return []string{"-XX:ValueClasses=Pair,Small,Tagged", "-XX:LooseValueClasses=Vec"}
}

// Program is a random program.
type Program struct {
	prelude string
	cases   []*block
}

// block is some lines of source around others. An optional one can be left out.
type block struct {
	head     string
	inner    []*block
	tail     string
	optional bool
}

func (b *block) write(out *strings.Builder, depth int) {
	line := func(text string) {
		if text != "" {
			out.WriteString(strings.Repeat("    ", depth) + text + "\n")
		}
	}
	line(b.head)
	for _, inner := range b.inner {
		if b.head == "" {
			inner.write(out, depth)
		} else {
			inner.write(out, depth+1)
		}
	}
	line(b.tail)
}

// New returns the program for a seed.
func New(seed uint64, cases int) *Program {
	p := &Program{prelude: prelude}
	for i := range cases {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(i))), grammar: generalGrammar()}
		p.cases = append(p.cases, g.newCase(fmt.Sprint("Case", i)))
	}
	return p
}

func caseName(c *block) string { return strings.Fields(c.head)[1] }

// Source returns the text of the program.
func (p *Program) Source() string {
	var out strings.Builder
	out.WriteString(p.prelude)
	main := &block{head: "public static void main(String[] args) {", tail: "}"}
	for _, c := range p.cases {
		out.WriteString("\n")
		c.write(&out, 0)
		main.inner = append(main.inner, &block{head: fmt.Sprintf("%s.drive(%[1]q, Integer.parseInt(args[0]), %[1]s::run);", caseName(c))})
	}
	out.WriteString("\n")
	(&block{head: "public class " + MainClass + " {", inner: []*block{main}, tail: "}"}).write(&out, 0)
	return out.String()
}

// Only returns the program that has just one case, by the name that starts its line, or nil.
func (p *Program) Only(name string) *Program {
	for _, c := range p.cases {
		if caseName(c) == name {
			return &Program{prelude: p.prelude, cases: []*block{c}}
		}
	}
	return nil
}

// Reduce removes statements from p, outermost first, for as long as it still fails without them.
func (p *Program) Reduce(fails func(*Program) bool) {
	var reduce func(b *block) bool
	reduce = func(b *block) (removed bool) {
		for i := len(b.inner) - 1; i >= 0; i-- {
			if inner := b.inner[i]; inner.optional {
				b.inner[i] = &block{}
				if fails(p) {
					removed = true
					continue
				}
				b.inner[i] = inner
			}
			removed = reduce(b.inner[i]) || removed
		}
		return removed
	}
	for again := true; again; {
		again = reduce(&block{inner: p.cases})
	}
}
