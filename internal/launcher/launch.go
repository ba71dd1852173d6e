package launcher

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/options"
)

// helper is the class library's half of the launcher. It prints its own errors, and then exits.
const helper = "sun/launcher/LauncherHelper"

// toStderr is the first argument of most of helper's methods.
func toStderr() java.Value { return java.Bool(true) }

// launch carries out a command on the main thread of a booted VM.
type launch struct {
	e *java.Env
	*options.Command
}

func (l launch) perform() int {
	if l.ShowSettings != "" {
		o := l.Options
		l.e.Invoke(helper, "showSettings", toStderr(), l.platformString(l.ShowSettings).Value(),
			java.Long(o.InitialHeap), java.Long(o.MaxHeap), java.Long(o.StackSize))
	}
	if l.ShowVersion || l.Action == options.PrintVersion {
		l.e.Invoke("java/lang/VersionProps", "print(Z)V", java.Bool(!l.ToStdout))
	}
	switch l.Action {
	case options.Run:
		l.runMain()
	case options.PrintFullVersion:
		l.printFullVersion()
	case options.ListModules:
		l.e.Invoke(helper, "listModules")
	case options.DescribeModule:
		l.e.Invoke(helper, "describeModule", l.platformString(l.Target).Value())
	}
	return success // ValidateModules is done as the module system boots
}

func (l launch) printFullVersion() {
	key := l.e.NewString("java.runtime.version").Value()
	version := l.e.GoString(l.e.Invoke("java/lang/System", "getProperty(Ljava/lang/String;)Ljava/lang/String;", key).Object())
	if !l.ToStdout {
		version = `full version "` + version + `"`
	}
	say(stream(l.Command), "openjdk "+version+"\n")
}

// platformString decodes an argument in the encoding of the locale.
func (l launch) platformString(argument string) java.Handle {
	return l.e.Invoke(helper, "makePlatformString", toStderr(), l.e.NewBytes(append([]byte{}, argument...)).Value()).Object()
}

func (l launch) runMain() {
	e := l.e
	mirror := e.Invoke(helper, "checkAndLoadMain", toStderr(), java.Int(int(l.Mode)), l.platformString(l.Target).Value())
	mainClass := e.Reflected(mirror.Object())
	if l.DryRun {
		return
	}
	isStatic, takesArguments := l.formOfMain()
	e.Initialize(mainClass) // main may be inherited, and then calling it would initialize only the superclass
	var args []java.Value
	if !isStatic {
		instance := e.Instantiate(mainClass).Value()
		e.Call(l.method(mainClass, "<init>", "()V"), instance)
		args = append(args, instance)
	}
	descriptor := "()V"
	if takesArguments {
		descriptor = "([Ljava/lang/String;)V"
		args = append(args, java.NewArrayOf(e, e.Known.String, l.Arguments, l.platformString).Value())
	}
	e.Dispatch(l.method(mainClass, "main", descriptor), args...)
}

func (l launch) method(c *class.Class, name, descriptor string) *class.Method {
	m := c.FindMethod(name, descriptor)
	if m == nil {
		l.e.Throw("java/lang/NoSuchMethodError", class.Signature(c.String(), name, descriptor))
	}
	return m
}

// formOfMain tells which kind of main method helper chose. JDK 17 knows only one.
func (l launch) formOfMain() (isStatic, takesArguments bool) {
	if l.e.JDK.Release == 17 {
		return true, true
	}
	return l.e.GetStatic(helper, "isStaticMain").Bool(), !l.e.GetStatic(helper, "noArgMain").Bool()
}

// runThroughCompiler makes the source file of a command the first argument of javac's source launcher.
func runThroughCompiler(command *options.Command, library *jdk.JDK) {
	entry := "jdk.compiler/com.sun.tools.javac.launcher.SourceLauncher"
	if library.Release == 17 {
		entry = "jdk.compiler/com.sun.tools.javac.launcher.Main"
	}
	command.Target, command.Arguments = entry, append([]string{command.Target}, command.Arguments...)
	line, _ := command.Options.Property("sun.java.command")
	command.Options.SetProperty("sun.java.command", entry+" "+line)
}
