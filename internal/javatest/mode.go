package javatest

import (
	"hash/crc32"
	"slices"
	"strings"
)

// Mode is a named set of the VM's flags that must not change a program's output.
type Mode struct {
	Name  string
	Flags []string
}

// ExecutionModes returns the ways of running code. The first has no flags.
func ExecutionModes() []Mode {
	return []Mode{
		{"default", nil},
		{"int", []string{"-Xint"}},
		{"comp", []string{"-Xcomp"}},
		{"deopt", []string{"-XX:+StressDeoptimization"}},
		{"stress", []string{"-XX:+StressGC", "-XX:+VerifyHeap"}},
		{"baseline", []string{"-XX:TieredStopAtLevel=1"}},
	}
}

// ReferenceModes returns the ways of encoding references. The first has no flags.
func ReferenceModes() []Mode {
	return []Mode{
		{"auto", nil},
		{"unscaled", []string{"-Xmx512m"}},
		// A small heap would be unscaled if it could be low, and its references would have no shift.
		{"zero", []string{"-XX:HeapBaseMinAddress=4G"}},
		{"based", []string{"-XX:HeapBaseMinAddress=100G"}},
		{"align16", []string{"-XX:ObjectAlignmentInBytes=16", "-XX:HeapBaseMinAddress=4G"}},
		{"align256", []string{"-XX:ObjectAlignmentInBytes=256", "-XX:HeapBaseMinAddress=4G"}},
		{"wide", []string{"-XX:-UseCompressedOops"}},
		{"nofixnums", []string{"-XX:-UseFixnums"}},
		{"headers", []string{"-XX:-UseHeaderlessObjects"}},
		{"immediates", []string{"-XX:+UseValueImmediates", "-XX:+UseEnumImmediates", "-XX:+UseStringImmediates"}},
	}
}

// Cell is one place in the matrix of modes.
type Cell struct {
	Execution, References Mode
	// variants holds more flags for Tare, each for one run.
	variants [][]string
}

// Extent says how much of the matrix to run.
type Extent int

// The extents.
const (
	// Plain is the first cell that the program allows.
	Plain Extent = iota
	// Quick is a sample that rotates from program to program. docs/testing.md describes it.
	Quick
	// Full is the whole matrix.
	Full
)

// Cells returns the cells in which to run p.
func (p *Program) Cells(extent Extent) []Cell {
	// The rotation starts from the name, so that adding a program moves no other.
	turn := int(crc32.ChecksumIEEE([]byte(p.Name)) >> 1)
	variants := append([][]string{nil}, p.variants...)
	var cells []Cell
	for i, execution := range p.executions {
		for j, references := range p.references {
			switch first := i == 0 && j == 0; {
			case extent == Full || extent == Quick && first:
				cells = append(cells, Cell{execution, references, variants})
			case first || p.samples(turn, i, j):
				cells = append(cells, Cell{execution, references, variants[(turn+i+j)%len(variants):][:1]})
			}
		}
	}
	if extent == Plain {
		return cells[:1]
	}
	return cells
}

// NeedsCompiler reports whether p's options rule out the interpreter.
func (p *Program) NeedsCompiler() bool {
	return !slices.ContainsFunc(p.executions, func(m Mode) bool { return m.Name == "int" })
}

// homeOfSlowModes names, for each execution mode that most programs skip, the area in which every program runs it.
var homeOfSlowModes = map[string]string{"deopt": "optimizer/", "stress": "gc/", "baseline": "values/"}

// samples reports whether the quick selection has execution mode i with reference mode j.
func (p *Program) samples(turn, i, j int) bool {
	const slowShare = 3
	others := len(p.references) - 1
	if p.core {
		return i == 0 || (turn+j)%len(p.executions) == i
	}
	if home, slow := homeOfSlowModes[p.executions[i].Name]; slow && !strings.HasPrefix(p.Name, home) && (turn>>8+i)%slowShare != 0 {
		return false
	}
	return i > 0 && (others == 0 || j == 1+(turn+i)%others)
}

// selectModes keeps the modes that words name, or all if they name none, less those named after a "-".
func selectModes(modes []Mode, words []string) []Mode {
	named := func(m Mode) bool { return slices.Contains(words, m.Name) }
	restricted := slices.ContainsFunc(modes, named)
	return slices.DeleteFunc(modes, func(m Mode) bool {
		return restricted && !named(m) || slices.Contains(words, "-"+m.Name)
	})
}
