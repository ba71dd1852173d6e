package diagnose

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
)

// CrashStatus is the exit status after a crash: what a shell shows for a process that aborts.
const CrashStatus = 134

// Limits that keep a report short and quick, whatever has been damaged.
const (
	mostFrames     = 1024
	mostGoStacks   = mem.MiB
	sectionTimeout = 2 * time.Second
)

// ReportCrash writes the report of a fault to a file, and a summary to out. The goroutine of e calls
// it while it recovers, so that the Go stack still shows the fault.
func ReportCrash(e *java.Env, fault any, out io.Writer) {
	goStack := debug.Stack()
	summary := section(e, func(r *report) { r.summary(fault) })
	text := strings.Join([]string{
		summary,
		titled(e, "Java stack", (*report).javaStack),
		titled(e, "Go stack", func(r *report) { r.Write(goStack) }),
		titled(e, "Flags", (*report).flags),
		titled(e, "Heap", func(r *report) {
			r.line(" %s", strings.Join(e.Heap.Describe(), "\n "))
			r.heap()
		}),
		titled(e, "All goroutines", func(r *report) {
			stacks := make([]byte, mostGoStacks)
			r.Write(stacks[:runtime.Stack(stacks, true)])
		}),
	}, "\n")
	if path, err := save(e.Options.ErrorFile, text); err == nil {
		text = fmt.Sprintf("%s# An error report file with more information is saved as:\n# %s\n#\n", summary, path)
	} else {
		text += fmt.Sprintf("\nThis report could not be saved: %v\n", err)
	}
	_, _ = io.WriteString(out, text) // there is nowhere else to complain
}

func titled(e *java.Env, title string, write func(*report)) string {
	return "---------------  " + title + "  ---------------\n\n" + section(e, write)
}

// section returns what write writes. That may itself fault, or wait for a lock that the crashed
// thread holds, so it has a goroutine of its own.
func section(e *java.Env, write func(*report)) string {
	done := make(chan string, 1)
	go func() {
		r := &report{e: e}
		debug.SetPanicOnFault(true)
		defer func() {
			if fault := recover(); fault != nil {
				r.line("[this section ends in a fault of its own: %v]", fault)
			}
			done <- r.String()
		}()
		write(r)
	}()
	select {
	case text := <-done:
		return text
	case <-time.After(sectionTimeout):
		return "[this section timed out]\n"
	}
}

func (r *report) summary(fault any) {
	cause := fmt.Sprint(fault)
	if access, ok := fault.(interface{ Addr() uintptr }); ok {
		cause += fmt.Sprintf(" (at address %#x)", access.Addr())
	}
	r.line("#\n# A fatal error has been detected by Tare:\n#\n#  %s\n#", cause)
	r.line("# Java VM: %s, %s %s/%s", describeVM(r.e.Runtime), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	r.line("# Process %d at %s, after %.3f s", os.Getpid(), time.Now().Format(time.DateTime), time.Since(r.e.Started).Seconds())
	r.line(`# Thread: "%s"`, r.e.Name())
	for f := range r.e.Frames() {
		r.line("# Problematic frame: %s", r.e.DescribePoint(java.PointOf(f)))
		break
	}
	r.line("#")
}

func (r *report) javaStack() {
	count := 0
	for f := range r.e.Frames() {
		if count++; count > mostFrames {
			r.line("\t...")
			break
		}
		tier := "compiled"
		if f.PC == r.e.World.InterpreterPC {
			tier = "interpreted"
		}
		r.line("\tat %s [bci %d, %s]", r.e.DescribePoint(java.PointOf(f)), f.BCI, tier)
	}
}

func (r *report) flags() {
	r.line("Command line: %s\nJDK: %s", strings.Join(os.Args, " "), r.e.JDK.Home)
	r.line("VM arguments: %s\n", strings.Join(r.e.Options.InputArguments, " "))
	for _, f := range Flags(r.e.Runtime) {
		r.line("%s = %v", f.Name, f.Value)
	}
}

// save writes a report to the file that a pattern names, in which %p stands for the process's
// number, or else to a new file in the temporary folder. Only the user may read it: command lines
// can hold secrets.
func save(pattern, text string) (path string, err error) {
	const standard = "tare_err_pid%p.log"
	expand := strings.NewReplacer("%%", "%", "%p", strconv.Itoa(os.Getpid())).Replace
	for _, path = range [...]string{expand(cmp.Or(pattern, standard)), filepath.Join(os.TempDir(), expand(standard))} {
		var file *os.File
		if file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			_, err = file.WriteString(text)
			if err = cmp.Or(err, file.Close()); err == nil {
				return filepath.Abs(path)
			}
		}
	}
	return "", err
}
