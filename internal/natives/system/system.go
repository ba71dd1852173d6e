// Package system has the natives that tell the class library about its surroundings: system
// properties, the environment, signals, the time zone, the terminal and the container.
//
// Invariant: the answers are those that HotSpot would give in the same process, but for the VM's
// own name. What runs at start-up reads as few files as it can.
package system

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/posix"
	"github.com/tare-vm/tare/internal/options"
)

// Register adds the package's natives to a VM.
func Register(r *java.Runtime) {
	for class, methods := range map[string]func() java.Methods{
		rawProperties:                             propertyMethods,
		signalClass:                               signalMethods,
		"java/util/TimeZone":                      timeZoneMethods,
		"jdk/internal/perf/Perf":                  perfMethods,
		"java/io/Console":                         consoleMethods,
		"jdk/internal/io/JdkConsoleImpl":          consoleMethods,
		"jdk/internal/platform/CgroupMetrics":     containerMethods,
		"java/util/prefs/FileSystemPreferences":   preferenceMethods,
		"com/sun/security/auth/module/UnixSystem": only("getUnixInfo", describeUser),
		"jdk/internal/vm/ForeignLinkerSupport":    foreignLinkerMethods,
		"jdk/internal/vm/vector/VectorSupport":    vectorMethods,
		"jdk/internal/vm/VMSupport":               only("getVMTemporaryDirectory", toolFolder),
		"java/lang/ProcessEnvironment":            only("environ", environment),
		"jdk/internal/jimage/NativeImageBuffer":   only("getNativeMap", imageBuffer),
	} {
		r.Natives.Add(class, methods)
	}
	for _, class := range plainDesktopClasses {
		r.Natives.Add(class, plainDesktopMethods)
	}
}

func only(name string, native java.Native) func() java.Methods {
	return func() java.Methods { return java.Methods{name: native} }
}

// environment returns names and values in turn.
func environment(e *java.Env, _ java.Args) java.Value {
	var texts []string
	for _, variable := range os.Environ() {
		if name, value, ok := strings.Cut(variable, "="); ok {
			texts = append(texts, name, value)
		}
	}
	return java.NewArrayOf(e, e.BootClass("[B"), texts, func(text string) java.Handle { return posix.NewBytes(e, text) }).Value()
}

// imageBuffer shares the VM's own mapping. The library maps any other image itself.
func imageBuffer(e *java.Env, a java.Args) java.Value {
	if e.GoString(a.Object(0)) == e.Image.Path() {
		if image := e.Image.Mapping(); image != nil {
			return posix.NewDirectBuffer(e, mem.AddrOf(&image[0]), len(image)).Value()
		}
	}
	return java.Null.Value()
}

func consoleMethods() java.Methods {
	return java.Methods{
		"encoding": java.Returns(java.Null.Value()), // a Unix terminal has none of its own
		"istty": func(e *java.Env, _ java.Args) java.Value {
			return java.Bool(posix.IsTerminal(e.Host.Inherited(unix.Stdin)) && posix.IsTerminal(e.Host.Inherited(unix.Stdout)))
		},
		"ttyStatus": func(e *java.Env, _ java.Args) java.Value {
			status := 0
			for fd := range unix.Stderr + 1 {
				if posix.IsTerminal(e.Host.Inherited(fd)) {
					status |= 1 << fd
				}
			}
			return java.Int(status)
		},
		"echo": func(e *java.Env, a java.Args) java.Value {
			terminal := e.Host.Inherited(unix.Stdin)
			settings, err := unix.IoctlGetTermios(terminal, unix.TCGETS)
			posix.Check(e, err)
			was := settings.Lflag&unix.ECHO != 0
			if settings.Lflag &^= unix.ECHO; a.Bool(0) {
				settings.Lflag |= unix.ECHO
			}
			posix.Check(e, posix.Do(e, func() error { return unix.IoctlSetTermios(terminal, unix.TCSETS, settings) }))
			return java.Bool(was)
		},
	}
}

func containerMethods() java.Methods {
	total := func(amount func(*unix.Sysinfo_t) uint64) java.Native {
		return func(e *java.Env, _ java.Args) java.Value {
			var info unix.Sysinfo_t
			posix.Check(e, unix.Sysinfo(&info))
			return java.Long(amount(&info) * uint64(info.Unit))
		}
	}
	return java.Methods{
		"isUseContainerSupport": func(e *java.Env, _ java.Args) java.Value { return java.Bool(e.Options.ContainerSupport) },
		"isContainerized0":      func(*java.Env, java.Args) java.Value { return java.Bool(options.InContainer()) },
		"getTotalMemorySize0":   total(func(info *unix.Sysinfo_t) uint64 { return info.Totalram }),
		"getTotalSwapSize0":     total(func(info *unix.Sysinfo_t) uint64 { return info.Totalswap }),
	}
}
