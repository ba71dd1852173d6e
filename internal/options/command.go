package options

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classpath"
)

// Command is a launcher's command line.
type Command struct {
	Options *Options

	Action Action
	// Target is the class, jar, module[/class] or source file to Run, or the module to describe.
	Target    string
	Mode      Mode
	Arguments []string // for the program

	DryRun       bool   // load the main class and stop
	ShowVersion  bool   // print the version before the Action
	ToStdout     bool   // help and version were asked for with two dashes; otherwise they go to standard error
	ShowSettings string // the -XshowSettings argument, if there is one
}

// Action is what a command line asks for.
type Action uint8

// The actions.
const (
	Run         Action = iota
	ReportUsage        // nothing was named to run
	PrintHelp
	PrintExtraHelp
	PrintVersion
	PrintFullVersion
	ListModules
	DescribeModule
	ValidateModules
)

// Mode says what Command.Target names.
type Mode uint8

// The modes, numbered as sun.launcher.LauncherHelper numbers them.
const (
	ClassMode Mode = 1 + iota
	JarMode
	ModuleMode
	SourceMode
)

// launcherOption is an option that the launcher handles, or rewrites as a VM flag.
type launcherOption struct {
	names string
	needs string // what its value is, or "" if it has none; one with two dashes may also be written name=value
	apply func(value string) error
}

func (c *commandParser) launcherOptions() []launcherOption {
	const modules = "modules to be specified"
	return []launcherOption{
		{"-cp -classpath --class-path", "class path specification", c.setClassPath},
		{"-jar", "", c.setMode(JarMode)},
		{"-m --module", "module name", c.setMainModule},
		{"--source", "source version", c.setSourceVersion},

		{"-p --module-path", "module path specification", c.pass("--module-path=")},
		{"--upgrade-module-path", "module path specification", c.pass("--upgrade-module-path=")},
		{"--add-modules", modules, c.pass("--add-modules=")},
		{"--limit-modules", modules, c.pass("--limit-modules=")},
		{"--add-reads", modules, c.pass("--add-reads=")},
		{"--add-exports", modules, c.pass("--add-exports=")},
		{"--add-opens", modules, c.pass("--add-opens=")},
		{"--patch-module", modules, c.pass("--patch-module=")},
		{"--enable-native-access", modules, c.pass("--enable-native-access=")},

		{"--list-modules", "", set(&c.Action, ListModules)},
		{"-d --describe-module", "module name", c.describeModule},
		{"--validate-modules", "", c.validateModules},
		{"--show-module-resolution", "", c.pass("-Djdk.module.showModuleResolution=true")},

		{"-? -h -help --help", "", c.stopWith(PrintHelp)},
		{"-X --help-extra", "", c.stopWith(PrintExtraHelp)},
		{"-version --version", "", c.stopWith(PrintVersion)},
		{"-fullversion --full-version", "", c.stopWith(PrintFullVersion)},
		{"-showversion --show-version", "", c.showVersion},
		{"-XshowSettings", "", c.showSettings},
		{"--dry-run", "", c.dryRun},
		{"--disable-@files", "", set(&c.noArgumentFiles, true)},

		{"-Xdiag", "", c.pass("-Dsun.java.launcher.diag=true")},
		{"-verbosegc", "", c.pass("-verbose:gc")},
		{"-verify -Xfuture", "", c.pass("-Xverify:all")},
		{"-verifyremote", "", c.pass("-Xverify:remote")},
		{"-noverify", "", c.pass("-Xverify:none")},
		{"-server -client -noclassgc", "", ignore},
	}
}

const launcherVariable = "JDK_JAVA_OPTIONS"

// word is one argument on its way through the parser.
type word struct {
	text         string
	fromFile     bool // argument files do not nest
	fromVariable bool // of launcherVariable, which may not say what to run
}

type commandParser struct {
	Command
	pending         []word // in reverse order
	option          word   // the one being applied, without any =value
	flags           []string
	hasClassPath    bool
	noArgumentFiles bool
	done            bool // the rest is not for the launcher
}

// ParseCommand reads a java command line, without the program's name, and the environment variables
// that add to it. Notes of what was picked up and warnings go to stderr. The error is an *Error.
func ParseCommand(args []string, lookupEnv func(string) (string, bool), stderr io.Writer) (*Command, error) {
	c := new(commandParser)
	c.push(args, word{})
	extra, err := pickUp(launcherVariable, lookupEnv, stderr)
	if err != nil {
		return nil, err
	}
	c.push(extra, word{fromVariable: true})
	if path, ok := lookupEnv("CLASSPATH"); ok {
		_ = c.setClassPath(path) // it cannot fail
	}
	if err := c.readOptions(); err != nil {
		return nil, err
	}
	if err := c.describeLaunch(); err != nil {
		return nil, err
	}
	first, err := pickUp("JAVA_TOOL_OPTIONS", lookupEnv, stderr)
	if err != nil {
		return nil, err
	}
	last, err := pickUp("_JAVA_OPTIONS", lookupEnv, stderr)
	if err != nil {
		return nil, err
	}
	if c.Options, err = Parse(slices.Concat(first, c.flags, last), stderr); err != nil {
		return nil, err
	}
	if _, ok := c.Options.Property("java.class.path"); !ok {
		c.Options.SetProperty("java.class.path", "")
	}
	return &c.Command, nil
}

// pickUp returns the arguments in an environment variable, and says so if it is set.
func pickUp(variable string, lookupEnv func(string) (string, bool), stderr io.Writer) ([]string, error) {
	value, ok := lookupEnv(variable)
	if !ok {
		return nil, nil
	}
	note, unmatched := "", refuse(BadFlag, "Unmatched quote in %s", variable)
	if variable == launcherVariable {
		note, unmatched = "NOTE: ", refuse(BadCommand, "Unmatched quote in environment variable %s", variable)
	}
	_, _ = fmt.Fprintf(stderr, "%sPicked up %s: %s\n", note, variable, value) // there is nowhere else to say it
	words, ok := splitQuoted(value)
	if !ok {
		return nil, unmatched
	}
	return words, nil
}

// push puts texts before the pending words, each with the marks of origin.
func (c *commandParser) push(texts []string, origin word) {
	for _, origin.text = range slices.Backward(texts) {
		c.pending = append(c.pending, origin)
	}
}

// next takes the next word, reading argument files as it meets them.
func (c *commandParser) next() (w word, ok bool, err error) {
	for len(c.pending) > 0 {
		w, c.pending = c.pending[len(c.pending)-1], c.pending[:len(c.pending)-1]
		path, isFile := strings.CutPrefix(w.text, "@")
		if !isFile || path == "" || w.fromFile || c.noArgumentFiles {
			return w, true, nil
		}
		if path[0] == '@' {
			w.text = path
			return w, true, nil
		}
		text, err := readText(path)
		if err != nil {
			return w, false, refuse(BadCommand, "could not open `%s': %v", path, err)
		}
		c.push(splitArgumentFile(text), word{fromFile: true, fromVariable: w.fromVariable})
	}
	return word{}, false, nil
}

// readOptions takes words up to the one that names what to run.
func (c *commandParser) readOptions() error {
	options := c.launcherOptions()
	for !c.done {
		w, ok, err := c.next()
		switch {
		case err != nil:
			return err
		case !ok:
			return c.lacksTarget()
		case strings.HasPrefix(w.text, "-"):
			if err := c.readOption(w, options); err != nil {
				return err
			}
		case w.fromVariable:
			return refuse(BadCommand, "Cannot specify main class in environment variable %s", launcherVariable)
		case c.Action == Run:
			c.Target = w.text
			return nil
		default:
			return nil
		}
	}
	return nil
}

func (c *commandParser) lacksTarget() error {
	if c.Mode == JarMode {
		return refuse(BadCommand, "-jar requires jar file specification")
	}
	if c.Action == Run {
		c.Action = ReportUsage
	}
	return nil
}

func (c *commandParser) readOption(w word, options []launcherOption) error {
	name, value, joined := w.text, "", false
	if strings.HasPrefix(name, "--") {
		name, value, joined = strings.Cut(name, "=")
	}
	c.option = w
	c.option.text = name
	for _, o := range options {
		if !hasField(o.names, name) || joined && o.needs == "" {
			continue
		}
		if o.needs != "" && !joined {
			next, ok, err := c.next()
			if err != nil {
				return err
			}
			if !ok || strings.HasPrefix(next.text, "-") {
				return refuse(BadCommand, "%s requires %s", name, o.needs)
			}
			value = next.text
		}
		return o.apply(value)
	}
	switch {
	case strings.HasPrefix(name, "-XshowSettings:"):
		return c.showSettings("")
	case strings.HasPrefix(name, "-splash:"):
		return nil
	case len(name) > 3 && hasField("-mx -ms -ss", name[:3]) && name[3] >= '0' && name[3] <= '9':
		return c.pass("-X")(name[1:])
	}
	c.hasClassPath = c.hasClassPath || strings.HasPrefix(name, "-Djava.class.path=")
	return c.pass(w.text)("")
}

func hasField(list, name string) bool {
	for field := range strings.FieldsSeq(list) {
		if field == name {
			return true
		}
	}
	return false
}

// describeLaunch settles the mode, and adds the properties that say what runs.
func (c *commandParser) describeLaunch() error {
	c.flags = append(c.flags, "-Dsun.java.launcher=SUN_STANDARD")
	if c.Action != Run {
		return nil
	}
	for _, w := range slices.Backward(c.pending) {
		c.Arguments = append(c.Arguments, w.text)
	}
	if c.Mode == 0 {
		if c.Mode = ClassMode; isSourceFile(c.Target) {
			c.Mode = SourceMode
		}
		if !c.hasClassPath {
			c.flags = append(c.flags, "-Djava.class.path=.")
		}
	}
	switch c.Mode {
	case JarMode:
		if err := classpath.CheckJar(c.Target); err == classpath.ErrNotAJar {
			return refuse(BadCommand, "Invalid or corrupt jarfile %s", c.Target)
		} else if err != nil {
			return refuse(BadCommand, "Unable to access jarfile %s", c.Target)
		}
		c.flags = append(c.flags, "-Djava.class.path="+c.Target)
	case SourceMode:
		c.flags = append(c.flags, "--add-modules=ALL-DEFAULT")
	}
	c.flags = append(c.flags, "-Dsun.java.command="+strings.Join(append([]string{c.Target}, c.Arguments...), " "))
	return nil
}

func isSourceFile(target string) bool {
	if !strings.HasSuffix(target, ".java") {
		return false
	}
	_, err := os.Stat(target)
	return err == nil
}

// pass hands an option to the VM as flag followed by the option's value.
func (c *commandParser) pass(flag string) func(string) error {
	return func(value string) error { c.flags = append(c.flags, flag+value); return nil }
}

// notInVariable refuses an option that decides what runs if it came from the environment.
func (c *commandParser) notInVariable() error {
	if c.option.fromVariable {
		return refuse(BadCommand, "Option %s is not allowed in environment variable %s", c.option.text, launcherVariable)
	}
	return nil
}

func (c *commandParser) setClassPath(path string) error {
	c.hasClassPath = true
	return c.pass("-Djava.class.path=")(classpath.ExpandWildcards(path))
}

func (c *commandParser) setMode(mode Mode) func(string) error {
	return func(string) error {
		if c.Mode == SourceMode {
			return refuse(BadCommand, "option %s is not allowed with --source", c.option.text)
		}
		c.Mode = mode
		return c.notInVariable()
	}
}

func (c *commandParser) setMainModule(target string) error {
	module, _, _ := strings.Cut(target, "/")
	if module == "" {
		return refuse(BadCommand, "%s requires module name", c.option.text)
	}
	if c.Action == Run {
		c.Target = target
	}
	c.done = true
	c.flags = append(c.flags, "-Djdk.module.main="+module)
	return c.setMode(ModuleMode)("")
}

func (c *commandParser) setSourceVersion(version string) error {
	c.Mode = SourceMode
	return c.pass("-Djdk.internal.javac.source=")(version)
}

func (c *commandParser) describeModule(module string) error {
	c.Action, c.Target = DescribeModule, module
	return nil
}

func (c *commandParser) validateModules(string) error {
	c.Action = ValidateModules
	return c.pass("-Djdk.module.validation=true")("")
}

func (c *commandParser) stopWith(action Action) func(string) error {
	return func(string) error {
		c.Action, c.ToStdout, c.done = action, strings.HasPrefix(c.option.text, "--"), true
		return c.notInVariable()
	}
}

func (c *commandParser) showVersion(string) error {
	c.ShowVersion, c.ToStdout = true, strings.HasPrefix(c.option.text, "--")
	return nil
}

func (c *commandParser) showSettings(string) error {
	c.ShowSettings = c.option.text
	return nil
}

func (c *commandParser) dryRun(string) error {
	c.DryRun = true
	return c.notInVariable()
}
