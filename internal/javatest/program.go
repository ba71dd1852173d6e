package javatest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/assembly"
	"github.com/tare-vm/tare/internal/jdk"
)

// supportFolder holds sources that programs share, beside the areas.
const supportFolder = "support"

// Program is a Java source file with a main class of the same name. The comment lines that open
// the file are its options, which docs/testing.md lists.
type Program struct {
	Name    string // area/Class
	Release int    // the least JDK
	Unit    Unit
	// NotEmulated says that it needs something of the kernel that an emulator lacks.
	NotEmulated bool

	flags, tareFlags, args []string
	executions, references []Mode
	variants               [][]string // more flags for Tare, each for one more run
	core, tareOnly, api    bool
	expected               Result // Stdout counts only if tareOnly
	timeout                time.Duration
}

// Programs reads every dir/<area>/Name.java. One with faulty options fails the test and is left out.
func Programs(t testing.TB, dir string) []*Program {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*", "*.java"))
	check(t, err)
	var programs []*Program
	for _, path := range paths {
		if filepath.Base(filepath.Dir(path)) == supportFolder {
			continue
		}
		text, err := os.ReadFile(path)
		check(t, err)
		if p, err := parseProgram(path, string(text)); err != nil {
			t.Errorf("%s: %v", path, err)
		} else {
			if p.api {
				p.Unit.Flags = append(p.Unit.Flags, "-cp", APIJar(t))
			}
			programs = append(programs, p)
		}
	}
	return programs
}

func parseProgram(path, text string) (*Program, error) {
	p := &Program{
		Name:       filepath.Base(filepath.Dir(path)) + "/" + strings.TrimSuffix(filepath.Base(path), ".java"),
		Unit:       Unit{Sources: []string{path}},
		executions: ExecutionModes(),
		references: ReferenceModes(),
	}
	inHeader := true
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		option, isComment := strings.CutPrefix(line, "// ")
		inHeader = inHeader && isComment
		if _, output, ok := strings.Cut(line, "// expect: "); ok {
			p.expected.Stdout += output + "\n"
		} else if inHeader {
			name, value, _ := strings.Cut(option, ":")
			if err := p.setOption(name, strings.TrimSpace(value)); err != nil {
				return nil, fmt.Errorf("%q: %w", line, err)
			}
		}
	}
	if p.tareOnly != (p.expected.Stdout != "") {
		return nil, errors.New(`"// tare-only" and "// expect: " lines go together`)
	}
	return p, nil
}

func (p *Program) setOption(name, value string) (err error) {
	words := strings.Fields(value)
	switch name {
	case "release":
		p.Release, err = strconv.Atoi(value)
	case "exit":
		p.expected.Exit, err = strconv.Atoi(value)
	case "timeout":
		p.timeout, err = time.ParseDuration(value)
	case "flags":
		p.flags = append(p.flags, words...)
	case "tare-flags":
		p.tareFlags = append(p.tareFlags, words...)
	case "javac-flags":
		p.Unit.Flags = append(p.Unit.Flags, words...)
	case "args":
		p.args = append(p.args, words...)
	case "tare-only":
		p.tareOnly = true
	case "variant":
		p.variants = append(p.variants, words)
	case "api":
		p.api = true
	case "not-emulated":
		p.NotEmulated = true
	case "core":
		p.core = true
	case "modes":
		err = p.setModes(words)
	case "assembly":
		for _, name := range words {
			p.Unit.Sources = append(p.Unit.Sources, filepath.Join(filepath.Dir(p.Unit.Sources[0]), name+assembly.Extension))
		}
	case "uses":
		for _, class := range words {
			path := filepath.Join(filepath.Dir(p.Unit.Sources[0]), "..", supportFolder, class+".java")
			if _, err := os.Stat(path); err != nil {
				return err
			}
			p.Unit.Sources = append(p.Unit.Sources, path)
		}
	default:
		// Prose is welcome, but a lone lower-case word is a misspelt option.
		if !strings.Contains(name, " ") && name == strings.ToLower(name) {
			err = errors.New("unknown option")
		}
	}
	return err
}

func (p *Program) setModes(words []string) error {
	known := append(ExecutionModes(), ReferenceModes()...)
	for _, word := range words {
		if !slices.ContainsFunc(known, func(m Mode) bool { return m.Name == strings.TrimPrefix(word, "-") }) {
			return fmt.Errorf("unknown mode %s", word)
		}
	}
	p.executions, p.references = selectModes(p.executions, words), selectModes(p.references, words)
	if len(p.executions) == 0 || len(p.references) == 0 {
		return errors.New("no mode is left")
	}
	return nil
}

// Check runs the program, compiled into the directory classes, on Tare in one cell of the matrix.
func (p *Program) Check(t testing.TB, j *jdk.JDK, classes string, cell Cell) {
	t.Helper()
	want := p.expected
	if !p.tareOnly {
		want = p.onHotSpot(t, j, classes)
	}
	for _, variant := range cell.variants {
		command := Tare(t, j, slices.Concat(cell.Execution.Flags, cell.References.Flags, p.flags, p.tareFlags, variant, p.main(classes))...)
		command.Timeout = p.timeout
		if diff := Diff(want, command.Run(t)); diff != "" {
			t.Errorf("%s\n%s", command, diff)
		}
	}
}

// APIJar returns the path of the jar with package tare.lang.
func APIJar(t testing.TB) string { return filepath.Join(Root(t), "api", "tare-lang.jar") }

func (p *Program) main(classes string) []string {
	return append([]string{"-cp", classes, filepath.Base(p.Name)}, p.args...)
}

func (p *Program) onHotSpot(t testing.TB, j *jdk.JDK, classes string) Result {
	t.Helper()
	if p.api {
		classes += ":" + APIJar(t)
	}
	// By default HotSpot's optimizing compiler drops the messages and traces of frequent exceptions.
	command := HotSpot(j, slices.Concat([]string{"-XX:-OmitStackTraceInFastThrow"}, p.flags, p.main(classes))...)
	command.Timeout = p.timeout
	return cachedResult(t, cacheEntry(t, "hotspot", j, command.Args...), func() Result {
		result := command.Run(t)
		// Two VMs that fail alike would agree, and prove nothing.
		if result.Exit != p.expected.Exit || result.Stdout == "" {
			t.Fatalf("%s\non HotSpot itself: exit status %d, want %d and some output\n%s",
				command, result.Exit, p.expected.Exit, excerpt(result.Stdout+result.Stderr))
		}
		return result
	})
}
