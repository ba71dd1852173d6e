package ssa

import (
	"fmt"
	"strings"
)

var flagNames = [...]string{
	"nonnull", "exact", "noimmediate", "negated", "ornull", "ordered", "acquire", "immutable", "final", "opaque", "private", "card",
	"traps", "explicit", "proven", "", "", "handled", "argnonnull", "argnoimmediate", "stable", "writeselements", "writesnothing",
	"inregisters", "carried", "zeroextended",
}

// Name spells a use of v.
func (g *Graph) Name(v Value) string {
	n := g.At(v)
	switch x, isNumber := g.number(v); {
	case v == None:
		return "_"
	case n.Op == Root:
		return "<" + g.ClassAt(n.Class).String() + ">"
	case n.IsVirtual():
		return fmt.Sprintf("v%d{%s}", v, g.names(g.Args(v)))
	case n.Op != Const:
		return fmt.Sprint("v", v)
	case n.Type == Ref && n.Aux == 0:
		return "null"
	case n.Type.IsFloat() && isNumber:
		return fmt.Sprint(x)
	}
	return fmt.Sprint(n.Aux)
}

func (g *Graph) names(values []Value) string {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = g.Name(v)
	}
	return strings.Join(names, " ")
}

// Describe spells the node of v.
func (g *Graph) Describe(v Value) string {
	n := g.At(v)
	words := []string{n.Op.String()}
	if n.Type != Void {
		words = []string{fmt.Sprintf("v%d = %v.%v", v, n.Op, n.Type)}
	}
	if n.Test != Gone {
		words = append(words, n.Test.String())
	}
	words = append(words, g.names(g.Args(v)))
	switch op := max(n.Op, n.Test); {
	case n.Op == IsExact, n.Op == IsInstance, n.Test == IsExact, n.Test == IsInstance:
		words = append(words, g.ClassAt(ClassID(n.Aux)).String())
	case (op == Call || op == FindMethod) && n.Aux != 0:
		words = append(words, g.MethodAt(MethodID(n.Aux)).String())
	case n.Aux != 0 && op != Make:
		words = append(words, fmt.Sprintf("+%d", n.Aux))
	}
	if n.Class != 0 {
		words = append(words, ":"+g.ClassAt(n.Class).String())
	}
	for i, name := range flagNames {
		if n.Has(1<<i) && name != "" {
			words = append(words, name)
		}
	}
	if n.Op == Guard || n.Op == Deoptimize {
		words = append(words, "("+n.Reason.String()+")")
	}
	for s := n.State; s != 0; s = g.Frame(s).Caller {
		if f := g.Frame(s); g.MethodAt(f.Method) != nil {
			words = append(words, fmt.Sprintf("[%s@%d %s]", g.MethodAt(f.Method).Name, f.BCI, g.names(g.Values(s)[1:])))
		}
	}
	return strings.Join(words, " ")
}

func (b *Block) String() string { return fmt.Sprint("b", b.Index) }

func (g *Graph) String() string {
	var out strings.Builder
	for _, b := range g.Blocks {
		fmt.Fprintf(&out, "%v: from %v, to %v, frequency %.3g", b, b.Preds, b.Succs, b.Frequency)
		if b.IsLoop() {
			fmt.Fprintf(&out, ", loop up to b%d", b.End-1)
		}
		out.WriteByte('\n')
		for _, list := range [...][]Value{b.Phis, b.Nodes} {
			for _, v := range list {
				fmt.Fprintf(&out, "  %s\n", g.Describe(v))
			}
		}
	}
	return out.String()
}
