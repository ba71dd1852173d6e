// Package launcher is the java command: it reads a command line, finds a JDK, starts a VM and runs
// what was asked for.
//
// Invariant: what a script can see of the launcher is as in java: exit statuses, the form of each
// error, and the stream that each message goes to.
package launcher

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/vm"
)

const (
	success = 0
	failure = 1
)

// Main runs a command line, without the program's name, and returns the exit status.
func Main(args []string) int {
	command, err := options.ParseCommand(args, os.LookupEnv, os.Stderr)
	if err != nil {
		return report(err)
	}
	switch command.Action {
	case options.ReportUsage:
		say(os.Stderr, help)
		return failure
	case options.PrintHelp:
		say(stream(command), help)
		return success
	case options.PrintExtraHelp:
		say(stream(command), extraHelp)
		return success
	}
	library, err := jdk.FindForLauncher()
	if err != nil {
		return report(err)
	}
	if command.Action == options.Run && command.Mode == options.SourceMode {
		runThroughCompiler(command, library)
	}
	tuneGoRuntime()
	machine, err := vm.New(command.Options, library)
	if err != nil {
		return report(&options.Error{Stage: options.BadSettings, Message: err.Error()})
	}
	return machine.Run(func(e *java.Env) int { return launch{e, command}.perform() })
}

// report prints an error as java does, and returns the exit status.
func report(err error) int {
	stage := options.BadCommand
	if refusal, ok := errors.AsType[*options.Error](err); ok {
		stage = refusal.Stage
	}
	switch stage {
	case options.BadCommand:
		say(os.Stderr, "Error: "+err.Error()+"\n")
	case options.BadFlag:
		say(os.Stderr, err.Error()+"\nError: Could not create the Java Virtual Machine.\nError: A fatal exception has occurred. Program will exit.\n")
	case options.BadSettings:
		say(os.Stdout, "Error occurred during initialization of VM\n"+err.Error()+"\n")
	}
	return failure
}

// stream returns where help and the version go.
func stream(command *options.Command) io.Writer {
	if command.ToStdout {
		return os.Stdout
	}
	return os.Stderr
}

func say(w io.Writer, text string) {
	_, _ = fmt.Fprint(w, text) // there is nowhere else to say it
}
