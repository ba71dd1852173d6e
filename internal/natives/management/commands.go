package management

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/atomicfile"
	"github.com/tare-vm/tare/internal/diagnose"
	"github.com/tare-vm/tare/internal/heapdump"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

func diagnosticBean() java.Methods {
	return java.Methods{"dumpHeap0": func(e *java.Env, a java.Args) java.Value {
		if err := heapdump.ToFile(e, posix.Encode(e, a.Object(1)), a.Bool(2)); err != nil {
			e.Throw(java.IOException, atomicfile.Reason(err))
		}
		return java.Void
	}}
}

// command is an operation of the DiagnosticCommand bean.
type command struct {
	name, description, impact string
	options                   []option
	run                       func(e *java.Env, on map[string]bool) string
}

type option struct{ name, description, kind, initial string }

func switchOption(name, description string) option {
	return option{name, description, "BOOLEAN", "false"}
}

func commands() []command {
	return []command{
		{
			"GC.class_histogram", "Counts the objects in the heap, and their bytes, by class.", "High: stops all threads for a walk over the heap.",
			[]option{switchOption("-all", "do not collect first"), {"-parallel", "accepted: one thread does the walk", "INT", "0"}},
			func(e *java.Env, on map[string]bool) (text string) {
				if !on["-all"] {
					return diagnose.LiveReport(e, diagnose.ObjectHistogram)
				}
				e.StopTheWorld(func() { text = diagnose.ObjectHistogram(e) })
				return text
			},
		},
		{
			"GC.run", "Collects the whole heap.", "Medium: stops all threads for a full collection.", nil,
			func(e *java.Env, _ map[string]bool) string {
				e.CollectFully("Diagnostic Command")
				return ""
			},
		},
		{
			"Thread.print", "Shows the stack and the locks of each platform thread.", "Medium: stops all threads for a walk over their stacks.",
			[]option{switchOption("-l", "add the locks of java.util.concurrent"), switchOption("-e", "add the bytes that each thread has allocated")},
			func(e *java.Env, on map[string]bool) (text string) {
				e.StopTheWorld(func() { text = diagnose.ThreadDump(e, diagnose.Detail{Synchronizers: on["-l"], Allocated: on["-e"]}) })
				return text
			},
		},
	}
}

func commandNamed(e *java.Env, name string) command {
	all := commands()
	place := slices.IndexFunc(all, func(c command) bool { return c.name == name })
	if place < 0 {
		e.Throw(java.IllegalArgument, "Unknown diagnostic command")
	}
	return all[place]
}

func (c command) help() string {
	text := fmt.Sprintf("%s\n%s\n\nImpact: %s\n", c.name, c.description, c.impact)
	for _, o := range c.options {
		text += fmt.Sprintf("\t%s : [optional] %s (%s, %s)\n", o.name, o.description, o.kind, o.initial)
	}
	return text
}

// parse returns which switches the arguments turn on, or throws IllegalArgumentException.
func (c command) parse(e *java.Env, arguments []string) map[string]bool {
	on := map[string]bool{}
	for _, argument := range arguments {
		name, value, _ := strings.Cut(argument, "=")
		switch place := slices.IndexFunc(c.options, func(o option) bool { return o.name == name }); {
		case place < 0:
			e.Throwf(java.IllegalArgument, "Unknown argument '%s' in diagnostic command.", name)
		case c.options[place].kind == "INT":
			if n, err := strconv.Atoi(value); err != nil || n < 0 {
				e.Throwf(java.IllegalArgument, "Integer parsing error in command argument '%s'. Could not parse: %s.\n", name, value)
			}
		case value == "" || strings.EqualFold(value, "true"):
			on[name] = true
		case !strings.EqualFold(value, "false"):
			e.Throwf(java.IllegalArgument, "Boolean parsing error in command argument '%s'. Could not parse: %s.\n", name, value)
		}
	}
	return on
}

func (c command) info(e *java.Env) java.Handle {
	const text, infoClass = "Ljava/lang/String;", extended + "DiagnosticCommandInfo"
	texts := func(items ...string) (values []java.Value) {
		for _, item := range items {
			values = append(values, e.NewString(item).Value())
		}
		return values
	}
	options := e.New("java/util/ArrayList", "()V").Value()
	for _, o := range c.options {
		mandatory, isOption, multiple, position := java.Bool(false), java.Bool(true), java.Bool(false), java.Int(-1)
		e.Invoke("java/util/ArrayList", "add(Ljava/lang/Object;)Z", options, e.New(extended+"DiagnosticCommandArgumentInfo",
			"("+strings.Repeat(text, 4)+"ZZZI)V", append(texts(o.name, o.description, o.kind, o.initial), mandatory, isOption, multiple, position)...).Value())
	}
	args := texts(c.name, c.description, c.impact)
	if e.BootClass(infoClass).DeclaredField("permissionClass") != nil { // for a security manager
		args = append(append(args, texts("java.lang.management.ManagementPermission", "monitor")...), java.Null.Value())
	}
	return e.New(infoClass, "("+strings.Repeat(text, len(args))+"ZLjava/util/List;)V", append(args, java.Bool(true), options)...)
}

func commandBean() java.Methods {
	return java.Methods{
		"setNotificationEnabled": java.Nothing, // the list of commands never changes
		"getDiagnosticCommands": func(e *java.Env, _ java.Args) java.Value {
			return java.NewArrayOf(e, e.Known.String, commands(), func(c command) java.Handle { return e.NewString(c.name) }).Value()
		},
		"getDiagnosticCommandInfo": func(e *java.Env, a java.Args) java.Value {
			var asked []command
			for i := range e.Length(a.Object(1)) {
				asked = append(asked, commandNamed(e, e.GoString(e.Element(a.Object(1), i))))
			}
			return java.NewArrayOf(e, e.BootClass(extended+"DiagnosticCommandInfo"), asked, func(c command) java.Handle { return c.info(e) }).Value()
		},
		"executeDiagnosticCommand": func(e *java.Env, a java.Args) java.Value {
			name, rest, _ := strings.Cut(e.GoString(a.Object(1)), " ")
			if name == "help" {
				return e.NewString(commandNamed(e, rest).help()).Value()
			}
			c := commandNamed(e, name)
			return e.NewString(c.run(e, c.parse(e, strings.Fields(rest)))).Value()
		},
	}
}
