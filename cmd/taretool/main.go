// Taretool holds the commands that need no running JVM. Each has a file of its own, and a line in the table below.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
)

// A command is one verb of taretool.
type command struct {
	name    string
	summary string
	run     func(args []string, stdout, stderr io.Writer) error
}

// A usageError is a mistake in the command line. It ends the process with status 2.
type usageError struct{ error }

func commands() []command {
	return []command{
		// see the memory
		{"layout", "show every byte of an object, on Tare or on HotSpot", runLayout},
		{"estimate", "work out from a heap dump what Tare would save", runEstimate},

		// class files
		{"asm", "assemble text into class files", runAsm},
		{"disasm", "print class files as assembly text", runDisasm},

		// installation
		{"home", "make a folder that serves as JAVA_HOME, with Tare as its bin/java", runHome},
		{"api-jar", "write the jar with package tare.lang, to compile against", runAPIJar},
		{"completion", "print the script that completes tare and taretool in a shell", runCompletion},
		{"man", "print a man page", runMan},
		{"version", "print the version of Tare", runVersion},
	}
}

func main() {
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

func run(args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		usage(stderr)
		return 2
	}
	name, rest := args[0], args[1:]
	switch name {
	case "help", "-h", "-help", "--help":
		if len(rest) == 0 {
			usage(stdout)
			return 0
		}
		name, rest = rest[0], []string{"--help"}
	case "-version", "--version":
		name = "version"
	}
	for _, c := range commands() {
		if c.name != name {
			continue
		}
		err := c.run(rest, stdout, stderr)
		if err == nil || errors.Is(err, errHelpShown) {
			return 0
		}
		_, _ = fmt.Fprintf(stderr, "taretool %s: %v\n", name, err)
		if errors.As(err, new(usageError)) {
			_, _ = fmt.Fprintf(stderr, "See 'taretool help %s'.\n", name)
			return 2
		}
		return 1
	}
	_, _ = fmt.Fprintf(stderr, "taretool: there is no command %q. See 'taretool help'.\n", name)
	return 2
}

func usage(w io.Writer) {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	_, _ = fmt.Fprint(table, "Usage: taretool COMMAND [ARGUMENTS]\n\n")
	for _, c := range commands() {
		_, _ = fmt.Fprintf(table, "  %s\t%s\n", c.name, c.summary)
	}
	_, _ = fmt.Fprint(table, "\n'taretool help COMMAND' describes one.\n")
	_ = table.Flush()
}
