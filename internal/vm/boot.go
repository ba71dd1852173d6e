package vm

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/tare-vm/tare/internal/diagnose"
	"github.com/tare-vm/tare/internal/java"
)

const (
	systemClass = "java/lang/System"
	bootFailed  = "Error occurred during initialization of VM"
)

// Run boots the JDK on a main thread and calls main there. It returns the exit status once every
// thread that is no daemon has ended and the shutdown hooks have run, or once the program halts.
// An exception that escapes main is reported as uncaught, and makes the status 1.
func (v *VM) Run(main func(e *java.Env) int) int {
	e, err := v.runtime.Attach(0)
	if err != nil {
		fmt.Printf("%s\n%v\n", bootFailed, err)
		return 1
	}
	go e.Run(func() {
		status := 1
		if err := boot(e); err == nil {
			group := e.Get(e.ThreadFields(e.Self()), "group").Object()
			e.Finish(e.Try(func() { status = main(e) }))
			e.Try(func() { e.Adopt(group, "DestroyJavaVM", false) })
			e.AwaitOthers()
			e.Try(func() { e.Invoke("java/lang/Shutdown", "shutdown()V") })
		} else if err != errBootLayer {
			fmt.Printf("%s\n%v\n", bootFailed, err)
		}
		e.EnterSafe()
		v.halt(status)
	})
	if !e.Options.ReduceSignalUsage {
		defer diagnose.DumpOnQuit(e.Runtime, os.Stdout)()
	}
	return <-v.exited
}

// halt stops every thread for good. The caller is safe.
func (v *VM) halt(status int) {
	v.finishObserving()
	v.runtime.World.Stop(func() {
		v.exited <- status
		select {}
	})
}

func (v *VM) crash(e *java.Env, fault any) {
	if err, ok := fault.(error); ok && errors.Is(err, java.ErrHeapTooSmall) {
		fmt.Printf("%s\nToo small maximum heap\n", bootFailed)
		v.exited <- 1
		runtime.Goexit()
	}
	v.crashed.Do(func() { // the first fault explains any that follow
		diagnose.ReportCrash(e, fault, os.Stderr)
		v.exited <- diagnose.CrashStatus
	})
}

// errBootLayer is a failure that the library has explained: to a Go program, on standard error.
var errBootLayer = errors.New("the modules cannot be set up; standard error has the reason")

// boot takes the JDK through its own start-up.
func boot(e *java.Env) (err error) {
	if err := e.Bootstrap(); err != nil {
		return err
	}
	e.Scoped(func() {
		failure := e.Try(func() {
			startCore(e)
			e.Invoke(systemClass, "initPhase1()V")
			connectStreams(e)
			initialize(e, "java/lang/invoke/MethodHandle", "java/lang/invoke/MemberName", "java/lang/invoke/MethodHandleNatives")
			if e.Invoke(systemClass, "initPhase2(ZZ)I", java.Bool(e.Host != nil), java.Bool(false)).Int() != 0 {
				err = errBootLayer
				return
			}
			e.Invoke(systemClass, "initPhase3()V")
		})
		if failure != java.Null {
			err = errors.New(strings.TrimSuffix(e.DescribeWithTrace(failure), "\n"))
		}
	})
	return err
}

func initialize(e *java.Env, classes ...string) {
	for _, name := range classes {
		e.Initialize(e.BootClass(name))
	}
}

// startCore prepares what the library takes for granted before its first phase.
func startCore(e *java.Env) {
	const constants, group = "jdk/internal/misc/UnsafeConstants", "java/lang/ThreadGroup"
	e.NameStrings()
	initialize(e, "java/lang/String", systemClass, "java/lang/Class")
	e.SetStatic(constants, "ADDRESS_SIZE0", java.Int(8))
	e.SetStatic(constants, "PAGE_SIZE", java.Int(os.Getpagesize()))
	e.SetStatic(constants, "UNALIGNED_ACCESS", java.Bool(true))
	e.InitializeBoxes()
	root := e.New(group, "()V")
	main := e.New(group, "(Ljava/lang/ThreadGroup;Ljava/lang/String;)V", root.Value(), e.NewString("main").Value())
	e.Adopt(main, "main", false)
	initialize(e, "java/lang/Module", "java/lang/reflect/Method", "java/lang/ref/Finalizer")
	e.PrepareErrors()
}
