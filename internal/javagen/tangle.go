package javagen

import (
	_ "embed"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// TangleDriver is the Java source of the program that runs the cases of Tangles.
//
//go:embed Tangles.java
var TangleDriver string

// Tangles returns, as assembly, cases whose control flow javac does not write: blocks in any order, loops
// with several entries or no exit, operands kept across branches, and handlers that cover any blocks.
func Tangles(seed uint64, cases int) string {
	var out strings.Builder
	rules := tangleRules()
	for i := range cases {
		t := tangler{Rand: rand.New(rand.NewPCG(seed, uint64(i))), rules: rules, out: &out, class: fmt.Sprint("Case", i)}
		t.emit("class public " + t.class + " { | implements Tangle")
		t.emit("method public <init> ()V { | aload 0 | invokespecial java/lang/Object <init> ()V | return | }")
		for range 1 + t.IntN(3) {
			t.method()
			t.methods++
		}
		t.emit("method public run " + tangleDescriptor + " { | iload 1 | iload 2 | lload 3 | dload 5 | aload 7 | aload 8 | aload 9 | aload 10")
		t.emit(fmt.Sprintf("invokestatic %s m%d %s | lreturn | } | }", t.class, t.methods-1, tangleDescriptor))
	}
	return out.String()
}

// The arguments are the only locals that outlive a statement, so a method can start with a loop.
const (
	tangleDescriptor = "(IIJD[ILCell;LPair;Ljava/lang/Object;)J"
	tangleLocals     = "local x 0 | local y 1 | local wide 2 | local real 4 | local array 6 | local cell 7 | local pair 8 | local any 9 | local spare 10"
)

// tangleRules gives the instructions that push a type, or that make up a statement. The first of each refers to no other.
func tangleRules() map[string][]string {
	const mix = "invokestatic Fuzz mix (J)V"
	return map[string][]string{
		"Int": {
			"iload x", "iload x", "iload y", "iload y", "bipush <Number>", "<Int> | <Int> | iadd", "<Int> | <Int> | ixor", "<Int> | bipush <Number> | imul",
			"<Long> | l2i", "<Real> | d2i", "aload array | <Index> | iaload", "<Cell> | getfield Cell count I", "<Pair> | invokevirtual Pair left ()I",
			"<Pair> | invokevirtual Pair right ()I", "<Any> | invokestatic Fuzz hash (Ljava/lang/Object;)I", "<Int> | iconst_1 | <Rare> | isub | idiv",
			"<Int> | <Int> | swap | isub", "<Int> | <Int> | dup_x1 | iadd | ixor", "<Long> | <Long> | lcmp",
		},
		"Long":   {"lload wide", "lload wide", "<Int> | i2l", "<Long> | <Long> | ladd", "<Long> | <Int> | dup_x2 | lushr | l2i | iadd | i2l", "<Long> | dup2 | lmul"},
		"Real":   {"dload real", "<Int> | i2d", "<Real> | <Real> | dsub"},
		"Cell":   {"aload cell", "aload cell", "new Cell | dup | <Int> | invokespecial Cell <init> (I)V"},
		"Pair":   {"aload pair", "new Pair | dup | <Int> | <Int> | invokespecial Pair <init> (II)V"},
		"Any":    {"aload any", "aload any", "aconst_null", "<Cell>", "<Pair>", "<Int> | invokestatic java/lang/Integer valueOf (I)Ljava/lang/Integer;"},
		"Index":  {"iload x | bipush 15 | iand", "<Int> | bipush 15 | iand", "<Int> | bipush 15 | iand | <Rare> | iconst_4 | ishl | iadd"},
		"Rare":   {"iload y | iconst_4 | invokestatic Fuzz rare (II)I", "<Int> | bipush <Phase> | invokestatic Fuzz rare (II)I"},
		"Number": strings.Fields("3 0 1 -1 31 -128"),
		"Phase":  strings.Fields("0 2 3 5 6 7"),
		"Test":   {"iload x | iconst_1 | iand", "<Rare>", "<Rare>", "<Rare> | iconst_1 | ixor", "<Int> | iconst_3 | iand", "<Any> | instanceof Pair"},
		"Statement": {
			"iinc x 1", "iinc y <Number>", "<Int> | istore x", "<Int> | istore y", "<Long> | lstore wide", "<Real> | dstore real", "<Cell> | astore cell",
			"<Pair> | astore pair", "<Any> | astore any", "aload array | <Index> | <Int> | iastore", "<Cell> | <Int> | putfield Cell count I",
			"<Cell> | <Cell> | putfield Cell next LCell;", "<Any> | putstatic Fuzz escaped Ljava/lang/Object;", "<Long> | " + mix, "<Int> | i2l | " + mix,
			"<Long> | lstore spare | <Statement> | <Pair> | astore spare | iinc y 1 | aload spare | astore any",
			"<Cell> | astore spare | iinc x 3 | aload spare | iload x | putfield Cell count I", "bipush 16 | newarray int | astore array",
		},
	}
}

// operand is what a block finds on the stack: how it is pushed, and how it is taken off.
type operand struct{ push, take string }

func (t *tangler) operand() operand {
	kept := []operand{
		{"<Int>", "istore y"}, {"<Long>", "lstore wide"}, {"<Real> | <Cell>", "astore cell | dstore real"}, {"<Pair>", "astore pair"}, {"<Any>", "astore any"},
	}
	if t.IntN(4) == 0 {
		return kept[t.IntN(len(kept))]
	}
	return operand{}
}

// strand is a block. Its children can be reached from it, so that every block can be reached.
type strand struct {
	entry, exit operand
	parent      int
	catches     string
	successors  []int
	burns       bool // it may close a cycle
}

type tangler struct {
	*rand.Rand
	rules   map[string][]string
	out     *strings.Builder
	class   string
	methods int
}

var tangleRule = regexp.MustCompile(`<[A-Z]\w+>`)

// emit writes the lines of text, which " | " parts, with its rules expanded.
func (t *tangler) emit(text string) {
	const depth = 4
	for level := 0; tangleRule.MatchString(text); level++ {
		text = tangleRule.ReplaceAllStringFunc(text, func(name string) string {
			choices := t.rules[strings.Trim(name, "<>")]
			if level >= depth {
				return choices[0]
			}
			return choices[t.IntN(len(choices))]
		})
	}
	t.out.WriteString(strings.ReplaceAll(text, " | ", "\n") + "\n")
}

func (t *tangler) strands() []strand {
	strands := make([]strand, 1+t.IntN(1+t.IntN(10)))
	for i := range strands {
		s := &strands[i]
		if s.exit = t.operand(); i == 0 {
			continue
		}
		s.parent = i - 1 - t.IntN(min(i, 3))
		if t.IntN(5) == 0 {
			s.catches = []string{"Runtime", "Arithmetic", "ArrayIndexOutOfBounds"}[t.IntN(3)]
			s.entry, s.burns = operand{take: "pop"}, true
		} else {
			parent := &strands[s.parent]
			s.entry, parent.successors = parent.exit, append(parent.successors, i)
		}
	}
	for i := range strands {
		for range t.IntN(4) {
			if target := t.IntN(len(strands)); strands[target].entry == strands[i].exit {
				strands[i].successors = append(strands[i].successors, target)
				strands[target].burns = strands[target].burns || target <= i
			}
		}
	}
	return strands
}

func (t *tangler) method() {
	strands := t.strands()
	t.emit(fmt.Sprintf("method static %s m%d %s { | %s", []string{"", "", "", "synchronized"}[t.IntN(4)], t.methods, tangleDescriptor, tangleLocals))
	order := t.Perm(len(strands))
	if t.IntN(2) == 0 {
		slices.Sort(order)
	}
	order[slices.Index(order, 0)], order[0] = order[0], 0
	for position, i := range order {
		s := &strands[i]
		t.emit(fmt.Sprintf("B%d: | %s", i, s.entry.take))
		t.statements(s.burns)
		t.leave(s, order[(position+1)%len(order)])
		t.emit(fmt.Sprintf("E%d:", i))
	}
	for i, handler := range strands {
		for covered := range strands {
			if handler.catches != "" && (covered == handler.parent || t.IntN(3) == 0) {
				t.emit(fmt.Sprintf("catch java/lang/%sException from B%d to E%[2]d with B%d", handler.catches, covered, i))
			}
		}
	}
	t.emit("}")
}

func (t *tangler) statements(burns bool) {
	if burns {
		t.emit("invokestatic Fuzz burn ()V")
	}
	for range 1 + t.IntN(4) {
		t.emit("<Statement>")
	}
	if t.methods > 0 && t.IntN(4) == 0 {
		t.emit(fmt.Sprintf("<Int> | <Int> | <Long> | <Real> | aload array | <Cell> | <Pair> | <Any> | invokestatic %s m%d %s | lstore wide",
			t.class, t.IntN(t.methods), tangleDescriptor))
	}
}

// leave ends a block, which next follows in the code unless that is the first.
func (t *tangler) leave(s *strand, next int) {
	targets := s.successors
	if len(targets) == 0 {
		t.emit([]string{"<Long> | lreturn", "<Int> | <Long> | lreturn", "<Int> | iconst_0 | idiv | i2l | lreturn"}[t.IntN(11)/5])
		return
	}
	t.Shuffle(len(targets), func(i, j int) { targets[i], targets[j] = targets[j], targets[i] })
	t.emit(s.exit.push)
	last := targets[len(targets)-1]
	if len(targets) > 2 && t.IntN(2) == 0 {
		t.emit("<Test> | <Test> | iadd | " + []string{"tableswitch {", "lookupswitch {"}[t.IntN(2)])
		for key, target := range targets[:len(targets)-1] {
			t.emit(fmt.Sprintf("%d: B%d", key, target))
		}
		t.emit(fmt.Sprintf("default: B%d | }", last))
		return
	}
	for _, target := range targets[:len(targets)-1] {
		t.emit(fmt.Sprintf("%s B%d", []string{"<Test> | ifne", "<Test> | ifeq", "<Int> | <Int> | if_icmplt", "<Any> | ifnull"}[t.IntN(4)], target))
	}
	if last != next || next == 0 {
		t.emit(fmt.Sprint("goto B", last))
	}
}
