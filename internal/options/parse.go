package options

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Parse returns the settings that VM flags such as -Xmx1g and --add-opens=a/b=c describe; a flag
// and its value are one argument. Warnings go to warnings. The error is an *Error.
func Parse(flags []string, warnings io.Writer) (*Options, error) {
	return parse(flags, warnings, thisMachine())
}

// parser holds Options while flags are applied, and the settings that only feed into them.
type parser struct {
	Options
	maxRAM                                          uint64
	maxRAMPercent, minRAMPercent, initialRAMPercent float64 // maxRAMPercent is negative until it is given

	argument   string         // the one being applied
	positions  map[string]int // of each key in Properties
	numberings map[string]int // how many properties each prefix has
	warnings   io.Writer
}

func newParser(warnings io.Writer) *parser {
	return &parser{
		Options: Options{
			FieldFlattening: true, ArrayFlattening: true, EnumIndexes: true, CompressedOops: true, Fixnums: true, Headerless: true, Alignment: 8, StopAtLevel: 4, OptimizeAfter: 10_000, BackgroundCompilation: true,
			DeoptimizationReserve: true, ValueStorage: true, FrameBuffers: SplitBuffers,
			LibmIntrinsic: true, UseSSE: 4, UseAVX: 3, UseAES: true, UseCLMUL: true, UseSHA: true,
			CodeCacheSize: 256 * kib * kib, ContainerSupport: true,
			ShowCodeDetailsInExceptionMessages: true, OmitStackTraceInFastThrow: true, MaxStackTraceDepth: 1024,
		},
		maxRAMPercent: -1, minRAMPercent: 50,
		positions: map[string]int{}, numberings: map[string]int{}, warnings: warnings,
	}
}

func parse(arguments []string, warnings io.Writer, m machine) (*Options, error) {
	arguments, err := includeOptionsFile(arguments)
	if err != nil {
		return nil, err
	}
	lenient := false
	for _, argument := range arguments {
		if argument == "-XX:+IgnoreUnrecognizedVMOptions" || argument == "-XX:-IgnoreUnrecognizedVMOptions" {
			lenient = argument[len("-XX:")] == '+'
		}
	}
	p := newParser(warnings)
	flags := p.flags()
	for _, p.argument = range arguments {
		err := p.apply(flags)
		if e, ok := errors.AsType[*Error](err); err != nil && (!ok || !e.unknown || !lenient) {
			return nil, err
		}
		if key, _, _ := strings.Cut(p.argument, "="); !describesLaunch(key) {
			p.InputArguments = append(p.InputArguments, p.argument)
		}
	}
	if err := p.checkSizes(); err != nil {
		return nil, err
	}
	p.resolve(m)
	return &p.Options, nil
}

// describesLaunch reports whether a flag says what to run. Such flags are not input arguments.
func describesLaunch(flag string) bool {
	return flag == "-Djava.class.path" || flag == "-Dsun.java.command" || strings.HasPrefix(flag, "-Dsun.java.launcher")
}

// includeOptionsFile puts the flags of the file in place of the first -XX:VMOptionsFile.
func includeOptionsFile(arguments []string) ([]string, error) {
	for i, argument := range arguments {
		path, ok := strings.CutPrefix(argument, "-XX:VMOptionsFile=")
		if !ok {
			continue
		}
		text, err := readText(path)
		if err != nil {
			return nil, refuse(BadFlag, "Could not open options file '%s': %v", path, err)
		}
		included, ok := splitQuoted(text)
		if !ok {
			return nil, refuse(BadFlag, "Unmatched quote in %s", path)
		}
		return slices.Concat(arguments[:i], included, arguments[i+1:]), nil
	}
	return arguments, nil
}

func (p *parser) apply(flags []flag) error {
	for _, f := range flags {
		prefix, hasValue := strings.CutSuffix(f.name, "*")
		if value, ok := strings.CutPrefix(p.argument, prefix); ok && (hasValue || value == "") {
			return f.apply(value)
		}
	}
	return unrecognized("Unrecognized option: "+p.argument, suggestFlag(p.argument, flags))
}

// suggestFlag returns the flag or launcher option that a misspelt argument is nearest to, or "".
func suggestFlag(argument string, flags []flag) string {
	var names []string
	for _, f := range flags {
		names = append(names, strings.TrimRight(f.name, "*=:"))
	}
	for _, o := range new(commandParser).launcherOptions() {
		names = append(names, strings.Fields(o.names)...)
	}
	// The value, if there is one, starts at a separator or a digit.
	for _, starts := range [...]string{"", "=", ":", "0123456789"} {
		name := argument
		if end := strings.IndexAny(argument, starts); end > 0 {
			name = argument[:end]
		}
		if best := nearest(name, slices.Values(names)); best != "" && best != name {
			return best
		}
	}
	return ""
}

func (p *parser) warn(format string, args ...any) {
	_, _ = fmt.Fprintf(p.warnings, "Tare warning: "+format+"\n", args...) // there is nowhere else to say it
}

func ignore(string) error { return nil }

func set[T any](field *T, value T) func(string) error {
	return func(string) error { *field = value; return nil }
}

func refused(message string) func(string) error {
	return func(string) error { return refuse(BadFlag, "%s", message) }
}

func (p *parser) agent(string) error {
	return refuse(BadFlag, "Tare does not support agents (instrumentation, debuggers and profilers): remove %s", p.argument)
}

func (p *parser) sized(field *uint64, least, most uint64, what string) func(string) error {
	return func(value string) error {
		n, ok := parseSize(value)
		if !ok || n < least {
			return refuse(BadFlag, "Invalid %s: %s", what, p.argument)
		}
		if n > most {
			return refuse(BadFlag, "Invalid %s: %s\nThe specified size exceeds the maximum representable size.", what, p.argument)
		}
		*field = n
		return nil
	}
}

func (p *parser) assertionRule(enable bool) func(string) error {
	return func(value string) error {
		if value == "" {
			p.UserAssertions = enable
			return nil
		}
		name, isPackage := strings.CutSuffix(value, "...")
		p.Assertions = append(p.Assertions, AssertionRule{strings.ReplaceAll(name, "/", "."), isPackage, enable})
		return nil
	}
}

// setProperty is SetProperty in constant time, since an argument file may hold very many.
func (p *parser) setProperty(key, value string) {
	if i, ok := p.positions[key]; ok {
		p.Properties[i].Value = value
		return
	}
	p.positions[key] = len(p.Properties)
	p.Properties = append(p.Properties, Property{key, value})
}

func (p *parser) define(definition string) error {
	key, value, _ := strings.Cut(definition, "=")
	switch {
	case (key == "java.ext.dirs" || key == "java.endorsed.dirs") && value != "":
		return refuse(BadFlag, "%s is not supported. Use -classpath or --upgrade-module-path instead.", p.argument)
	case isReserved(key):
		p.warn("Ignoring -D%s: the name is reserved for the module system's own flags", key)
	case key != "":
		p.setProperty(key, value)
	}
	return nil
}

// isReserved reports whether only a module flag may set a property.
func isReserved(key string) bool {
	if rest, ok := strings.CutPrefix(key, "jdk.module."); ok {
		for name := range strings.FieldsSeq("path upgrade.path limitmods addmods addreads addexports addopens patch enable.native.access illegal.native.access") {
			if rest == name || strings.HasPrefix(rest, name+".") {
				return true
			}
		}
	}
	return false
}

func (p *parser) property(key string) func(string) error {
	return func(value string) error { p.setProperty(key, value); return nil }
}

// numbered handles a flag that may be repeated: it sets prefix.0, then prefix.1 and so on.
func (p *parser) numbered(prefix string) func(string) error {
	return func(value string) error {
		p.setProperty(prefix+"."+strconv.Itoa(p.numberings[prefix]), value)
		p.numberings[prefix]++
		return nil
	}
}

func (p *parser) unsafeMemoryAccess(value string) error {
	if !slices.Contains([]string{"allow", "warn", "debug", "deny"}, value) {
		return refuse(BadFlag, "Value specified to --sun-misc-unsafe-memory-access not recognized: '%s'", value)
	}
	p.setProperty("sun.misc.unsafe.memory.access", value)
	return nil
}

func (p *parser) patchModule(value string) error {
	module, path, ok := strings.Cut(value, "=")
	if !ok {
		return refuse(BadFlag, "Missing '=' in --patch-module specification")
	}
	if _, patched := p.Patches[module]; patched {
		return refuse(BadSettings, "Cannot specify %s more than once to --patch-module", module)
	}
	if p.Patches == nil {
		p.Patches = map[string][]string{}
	}
	p.Patches[module] = filepath.SplitList(path)
	return p.numbered("jdk.module.patch")(value)
}

func (p *parser) appendToBootPath(path string) error {
	p.BootAppend = append(p.BootAppend, filepath.SplitList(path)...)
	p.setProperty("jdk.boot.class.path.append", strings.Join(p.BootAppend, string(filepath.ListSeparator)))
	return nil
}
