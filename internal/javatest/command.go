package javatest

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/jdk"
)

const (
	defaultTimeout = time.Minute
	// grace is the time that a stuck VM gets to print its threads, and a dead one to close its pipes.
	grace = 2 * time.Second
	// outputLimit bounds what is kept of each stream of a runaway program.
	outputLimit = 16 << 20
)

// Command is a process to run with JAVA_HOME set, in UTF-8 and UTC, and free of the user's Java options.
type Command struct {
	Path    string
	Args    []string
	JDK     *jdk.JDK
	Dir     string   // a new empty directory if unset
	Env     []string // NAME=value, added last
	Stdin   string
	Timeout time.Duration // a minute if unset
}

// Result is what a process left behind.
type Result struct {
	Stdout, Stderr string
	Exit           int // 128 plus the signal's number, if one ended it
}

// Tare returns the command that runs the VM under test on j's class library.
func Tare(t testing.TB, j *jdk.JDK, args ...string) Command {
	t.Helper()
	return Command{Path: Launcher(t), Args: args, JDK: j}
}

// HotSpot returns the command that runs j's own VM.
func HotSpot(j *jdk.JDK, args ...string) Command {
	return Command{Path: filepath.Join(j.Home, "bin", "java"), Args: args, JDK: j}
}

// String returns a line that repeats the command in a shell.
func (c Command) String() string {
	words := append([]string{"JAVA_HOME=" + c.JDK.Home}, c.Env...)
	words = append(append(words, c.Path), c.Args...)
	for i, word := range words {
		if word == "" || strings.ContainsAny(word, " \t\n'\"\\$*?;&|<>()#") {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// Run runs the command to its end. The test fails if it cannot start or runs out of time.
func (c Command) Run(t testing.TB) Result {
	t.Helper()
	return c.Start(t).Wait(t)
}

// Output runs the command and returns its standard output. The test fails unless the status is 0.
func (c Command) Output(t testing.TB) string {
	t.Helper()
	result := c.Run(t)
	if result.Exit != 0 {
		t.Fatalf("%s\nexit status %d\n%s", c, result.Exit, excerpt(result.Stdout+result.Stderr))
	}
	return result.Stdout
}

// Process is a running [Command]. It is killed when its time is up or its test ends.
type Process struct {
	command        Command
	cmd            *exec.Cmd
	stdout, stderr output
	done           chan struct{}
	timedOut       bool // valid once done is closed
}

// Start starts the command.
func (c Command) Start(t testing.TB) *Process {
	t.Helper()
	c.Timeout = cmp.Or(c.Timeout, defaultTimeout) * time.Duration(patience(t))
	if c.Dir == "" {
		c.Dir = t.TempDir()
	}
	cmd := exec.Command(c.Path, c.Args...)
	p := &Process{command: c, cmd: cmd, done: make(chan struct{})}
	cmd.Dir, cmd.Env, cmd.WaitDelay = c.Dir, c.environment(), grace
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(c.Stdin), &p.stdout, &p.stderr
	isolate(cmd)
	check(t, cmd.Start())
	go p.supervise(t.Context().Done())
	t.Cleanup(func() { <-p.done })
	return p
}

// patience returns the factor by which TARE_PATIENCE stretches every time limit, as under an emulator.
func patience(t testing.TB) int {
	t.Helper()
	factor, err := strconv.Atoi(cmp.Or(os.Getenv("TARE_PATIENCE"), "1"))
	if err != nil || factor < 1 {
		t.Fatalf("TARE_PATIENCE is %q: set it to a whole number from 1 up, or not at all", os.Getenv("TARE_PATIENCE"))
	}
	return factor
}

func (c Command) environment() []string {
	var env []string
	for _, entry := range os.Environ() {
		switch name, _, _ := strings.Cut(entry, "="); name {
		case "CLASSPATH", "JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "JDK_JAVAC_OPTIONS", "_JAVA_OPTIONS":
		default:
			env = append(env, entry)
		}
	}
	return append(append(env, "JAVA_HOME="+c.JDK.Home, "LC_ALL=C.UTF-8", "TZ=UTC"), c.Env...)
}

func (p *Process) supervise(testEnded <-chan struct{}) {
	defer close(p.done)
	exited := make(chan struct{})
	go func() {
		_ = p.cmd.Wait() // the status is read from ProcessState
		close(exited)
	}()
	select {
	case <-exited:
		return
	case <-testEnded:
	case <-time.After(p.command.Timeout):
		p.timedOut = true
		p.Signal(syscall.SIGQUIT)
		select {
		case <-exited:
		case <-time.After(grace):
		}
	}
	killGroup(p.cmd.Process)
	<-exited
}

// Pid returns the process's id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Await waits until the process has printed text on either stream, and returns all it has printed.
func (p *Process) Await(t testing.TB, text string) string {
	t.Helper()
	for ended := false; ; {
		printed := p.stdout.String() + p.stderr.String()
		if strings.Contains(printed, text) {
			return printed
		}
		if ended {
			t.Fatalf("%s\nended without printing %q\n%s", p.command, text, excerpt(printed))
		}
		select {
		case <-p.done:
			ended = true
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// Wait waits for the process to end. The test fails if it ran out of time.
func (p *Process) Wait(t testing.TB) Result {
	t.Helper()
	<-p.done
	result := Result{Stdout: p.stdout.String(), Stderr: p.stderr.String(), Exit: exitStatus(p.cmd.ProcessState)}
	if p.timedOut {
		t.Fatalf("%s\nstill running after %v\nstandard output:\n%s\nstandard error:\n%s",
			p.command, p.command.Timeout, excerpt(result.Stdout), excerpt(result.Stderr))
	}
	return result
}

// output collects a stream, and may be read while it is written.
type output struct {
	mu   sync.Mutex
	text strings.Builder
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.text.Len()+len(data) > outputLimit {
		return 0, fmt.Errorf("more than %d bytes of output", outputLimit)
	}
	return o.text.Write(data)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}
