package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
)

// errHelpShown ends a command that was only asked for its usage.
var errHelpShown = errors.New("help shown")

// parseFlags lets flags stand before, between and after the operands, which it returns. The synopsis opens the command's help.
func parseFlags(flags *flag.FlagSet, synopsis string, args []string, stdout io.Writer) ([]string, error) {
	if d, ok := stdout.(*description); ok {
		d.take(flags, synopsis)
	}
	flags.SetOutput(io.Discard)
	var operands []string
	for {
		switch err := flags.Parse(args); {
		case errors.Is(err, flag.ErrHelp):
			_, _ = fmt.Fprintf(stdout, "Usage: taretool %s\n\n", synopsis)
			flags.SetOutput(stdout)
			flags.PrintDefaults()
			return nil, errHelpShown
		case err != nil:
			return nil, usageError{err}
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}
