package javatest

import (
	"hash/crc32"
	"slices"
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
type Cell struct{ Execution, References Mode }

// Extent says how much of the matrix to run.
type Extent int

// The extents.
const (
	// Plain is the first cell that the program allows.
	Plain Extent = iota
	// Quick is each execution mode in one reference mode, or the whole matrix for a core program.
	Quick
	// Full is the whole matrix.
	Full
)

// Cells returns the cells in which to run p.
func (p *Program) Cells(extent Extent) []Cell {
	// The rotation starts from the name, so that adding a program moves no other.
	turn := int(crc32.ChecksumIEEE([]byte(p.Name)) >> 1)
	var cells []Cell
	for i, execution := range p.executions {
		references := p.references
		switch {
		case extent == Full || extent == Quick && p.core:
		case i == 0 || len(references) == 1:
			references = references[:1]
		default:
			references = references[1+(turn+i)%(len(references)-1):][:1]
		}
		for _, mode := range references {
			cells = append(cells, Cell{execution, mode})
		}
	}
	if extent == Plain {
		return cells[:1]
	}
	return cells
}

// selectModes keeps the modes that words name, or all if they name none, less those named after a "-".
func selectModes(modes []Mode, words []string) []Mode {
	named := func(m Mode) bool { return slices.Contains(words, m.Name) }
	restricted := slices.ContainsFunc(modes, named)
	return slices.DeleteFunc(modes, func(m Mode) bool {
		return restricted && !named(m) || slices.Contains(words, "-"+m.Name)
	})
}
