package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/tare-vm/tare/internal/manual"
)

func runMan(args []string, stdout, _ io.Writer) error {
	flags := flag.NewFlagSet("man", flag.ContinueOnError)
	date := flags.String("date", "", "the `text` for the foot of the page")
	operands, err := parseFlags(flags, "man [--date TEXT] tare|taretool", args, stdout)
	if err != nil {
		return err
	}
	if len(operands) != 1 {
		return usageError{errors.New("name one program: tare or taretool")}
	}
	program, err := describeProgram(operands[0])
	if err == nil {
		_, err = io.WriteString(stdout, program.Man(version(), *date))
	}
	return err
}

func runCompletion(args []string, stdout, _ io.Writer) error {
	flags := flag.NewFlagSet("completion", flag.ContinueOnError)
	only := flags.String("for", "", "complete only this `program`, tare or taretool")
	operands, err := parseFlags(flags, "completion [--for PROGRAM] bash|zsh|fish", args, stdout)
	if err != nil {
		return err
	}
	if len(operands) != 1 {
		return usageError{errors.New("name one shell: bash, zsh or fish")}
	}
	names := []string{"tare", "taretool"}
	if *only != "" {
		names = []string{*only}
	}
	for _, name := range names {
		program, err := describeProgram(name)
		if err != nil {
			return err
		}
		script, err := program.Completion(operands[0])
		if err != nil {
			return usageError{err}
		}
		if _, err := io.WriteString(stdout, script); err != nil {
			return err
		}
	}
	return nil
}

func describeProgram(name string) (*manual.Program, error) {
	switch name {
	case "tare":
		return manual.Tare(), nil
	case "taretool":
		var all []manual.Command
		for _, c := range commands() {
			d := description{Command: manual.Command{Name: c.name, Summary: c.summary}}
			if err := c.run([]string{"--help"}, &d, io.Discard); !errors.Is(err, errHelpShown) || d.Synopsis == "" {
				return nil, fmt.Errorf("command %s does not describe itself through parseFlags", c.name)
			}
			all = append(all, d.Command)
		}
		return manual.Taretool(all), nil
	}
	return nil, usageError{fmt.Errorf("there is no program %q: name tare or taretool", name)}
}

// description stands in for standard output when a command is asked for help, and gets its flags from parseFlags.
type description struct{ manual.Command }

func (*description) Write(text []byte) (int, error) { return len(text), nil }

func (d *description) take(flags *flag.FlagSet, synopsis string) {
	d.Synopsis, d.Details, _ = strings.Cut(synopsis, "\n")
	flags.VisitAll(func(f *flag.Flag) {
		value, help := flag.UnquoteUsage(f)
		if f.DefValue != "" && f.DefValue != "false" && f.DefValue != "0" {
			help += " (default: " + f.DefValue + ")"
		}
		name := "--" + f.Name
		if len(f.Name) <= 2 {
			name = name[1:]
		}
		d.Flags = append(d.Flags, manual.Flag{Name: name, Value: value, Help: help})
	})
}
