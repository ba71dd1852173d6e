package launcher_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

// scenario is a command line and all that it must print. In the output, … stands for any text.
type scenario struct {
	name           string
	line           string // split at spaces; ␣ is a space within an argument
	env            string
	stdout, stderr string
	exit           int
	slow           bool // it runs javac
	since          int  // the first release that it holds for
}

const noVM = "Error: Could not create the Java Virtual Machine.\nError: A fatal exception has occurred. Program will exit.\n"

var scenarios = []scenario{
	{name: "arguments", line: "Show a␣b é€  -x", stdout: "<a b>\n<é€>\n<>\n<-x>\n"},
	{name: "properties", line: "-Dk=a=é Show property:k property:java.class.path property:sun.java.command", stdout: "a=é\n.\nShow property:k …\n"},
	{name: "inherited main", line: "Heir x", stdout: "initialized\n<x>\n"},
	{name: "dry run", line: "--dry-run Heir x"},
	{name: "exit status", line: "Show exit", exit: 7},
	{name: "uncaught", line: "Show throw", stderr: "Exception in thread \"main\" java.lang.IllegalStateException: from main\n\tat Show.fact(…)\n\tat Show.main(Show.java:6)\n", exit: 1},
	{name: "instance main", line: "Instance x", stdout: "constructed x\n", since: 25},
	{name: "main without arguments", line: "NoArguments x", stdout: "no arguments\n", since: 25},
	{name: "default main", line: "Inherits", stdout: "default in Inherits\n", since: 25},

	{name: "wildcard", line: "-cp lib/* Show library", stdout: "first library\n"},
	{name: "CLASSPATH", env: "CLASSPATH=lib/show.jar", line: "Show property:java.class.path", stdout: "lib/show.jar\n"},
	{name: "boot path", line: "-Xbootclasspath/a:lib/library.jar Show loader:Library loader:Show", stdout: "boot\napp\n"},
	{name: "manifest", line: "-jar my␣app␣é/app.jar library opened", stdout: "first library\ntrue\n"},
	{name: "multi-release", line: "-jar releases.jar library opened", stdout: "second library\nfalse\n"},
	{name: "zip64", line: "-jar zip64.jar library", stdout: "first library\n"},
	{name: "script in front", line: "-jar script.jar library", stdout: "first library\n"},

	{name: "argument file", line: "@windows.args property:key @kept", stdout: "two words\n<@kept>\n"},
	{name: "JAVA_TOOL_OPTIONS", env: "JAVA_TOOL_OPTIONS=-Dk='a b'", line: "Show property:k", stdout: "a b\n", stderr: "Picked up JAVA_TOOL_OPTIONS: -Dk='a b'\n"},
	{name: "JDK_JAVA_OPTIONS", env: "JDK_JAVA_OPTIONS=--add-opens java.base/java.lang=ALL-UNNAMED", line: "Show opened", stdout: "true\n", stderr: "NOTE: Picked up JDK_JAVA_OPTIONS: --add-opens …\n"},
	{name: "input arguments", line: "-server -Xmx64m -cp . -XX:+UseG1GC -XX:MaxMetaspaceSize=1g -Xshare:auto Show flags", stdout: "[-Xmx64m, -XX:+UseG1GC, -XX:MaxMetaspaceSize=1g, -Xshare:auto]\n"},
	{name: "processors", line: "-XX:ActiveProcessorCount=5 Show processors", stdout: "5\n"},
	{name: "assertions", line: "-ea -da:Library -ea:java.util... Show asserts:Show asserts:Library asserts:java.util.BitSet asserts:java.io.File", stdout: "true\nfalse\ntrue\nfalse\n"},
	{name: "system assertions", line: "-esa Show asserts:Show asserts:java.io.File", stdout: "false\ntrue\n"},
	{name: "verbose classes", line: "-verbose:class Show", stdout: "…[class,load] java.lang.Object source: …[class,load] Show source: file:/…"},
	{name: "verbose collections", line: "-verbose:gc Show collect", stdout: "…GC(…System.gc()…collected\n"},
	{name: "log on standard error", line: "-Xlog:gc:stderr Show collect", stdout: "collected\n", stderr: "…GC(…System.gc()…"},

	{name: "module", line: "-p mods -m greeter/greet.Main a b", stdout: "module greeter a b\n…"},
	{name: "limited modules", line: "-p mods --limit-modules java.base --add-modules greeter -m greeter/greet.Main", stdout: "module greeter \nfalse\n"},
	{name: "patched module", line: "--patch-module java.base=mods/greeter.jar greet.Main", stdout: "module java.base \ntrue\n", stderr: "WARNING: module-info.class ignored…"},
	{name: "list modules", line: "-p mods --list-modules", stdout: "java.base@…\ngreeter file:…"},
	{name: "describe module", line: "-d java.sql", stdout: "java.sql@…exports java.sql\n…"},
	{name: "validate modules", line: "-p mods --validate-modules"},
	{name: "missing module", line: "-m absent", stdout: "Error occurred during initialization of boot layer\njava.lang.module.FindException: Module absent not found\n", exit: 1},

	{name: "source file", slow: true, line: "Single.java x", stdout: "single x\n"},
	{name: "source script", slow: true, line: "--source 17 script x", stdout: "single x\n"},
	{name: "faulty source", slow: true, line: "Wrong.java", stderr: "Wrong.java:1: error: incompatible types…error: compilation failed\n", exit: 1},

	{name: "version", line: "-version", stderr: "openjdk version \"…\n…Tare…\n"},
	{name: "show version", line: "--show-version Show x", stdout: "openjdk …\n<x>\n"},
	{name: "full version", line: "-fullversion", stderr: "openjdk full version \"…\"\n"},
	{name: "settings", line: "-Xmx64m -XshowSettings:vm Show x", stdout: "<x>\n", stderr: "VM settings:\n…Max. Heap Size: 64.00M\n…"},
	{name: "all settings", line: "-XshowSettings -version", stderr: "VM settings:…java.home = …Operating System Metrics:…openjdk version…"},
	{name: "no container support", line: "-XX:-UseContainerSupport -XshowSettings:system Show", stderr: "…No metrics available…"},
	{name: "help", line: "--help", stdout: "…Usage: …--class-path…"},
	{name: "help on standard error", line: "-h", stderr: "…Usage: …"},
	{name: "nothing to run", line: "-ea", stderr: "…Usage: …", exit: 1},

	{name: "missing class", line: "Absent", stderr: "Error: Could not find or load main class Absent\nCaused by: java.lang.ClassNotFoundException: Absent\n", exit: 1},
	{name: "no main method", line: "Library", stderr: "Error: Main method not found in class Library…", exit: 1},
	{name: "cut class", line: "-cp cut Show", stderr: "Error: LinkageError occurred while loading main class Show\n\tjava.lang.ClassFormatError: …", exit: 1},
	{name: "junk class", line: "-cp junk Show", stderr: "Error: LinkageError occurred while loading main class Show\n\tjava.lang.ClassFormatError: …magic…", exit: 1},
	{name: "future class", line: "-cp future Show", stderr: "…java.lang.UnsupportedClassVersionError: Show …255.0…", exit: 1},
	{name: "renamed class", line: "-cp renamed Other", stderr: "Error: Could not find or load main class Other\nCaused by: java.lang.NoClassDefFoundError: …wrong name…", exit: 1},
	{name: "missing jar", line: "-jar absent.jar", stderr: "Error: Unable to access jarfile absent.jar\n", exit: 1},
	{name: "cut jar", line: "-jar cut.jar", stderr: "Error: Invalid or corrupt jarfile cut.jar\n", exit: 1},
	{name: "no Main-Class", line: "-jar nomain.jar", stderr: "no main manifest attribute, in nomain.jar\n", exit: 1},
	{name: "unknown flag", line: "-Xzzzzzz Show", stderr: "Unrecognized option: -Xzzzzzz\n" + noVM, exit: 1},
	{name: "misspelt flag", line: "-XX:+UseG1G Show", stderr: "Unrecognized VM option 'UseG1G'\nDid you mean '(+/-)UseG1GC'?…" + noVM, exit: 1},
	{name: "tiny heap", line: "-Xmx1k Show", stdout: "Error occurred during initialization of VM\nToo small maximum heap\n", exit: 1},
	{name: "agent", line: "-javaagent:a.jar Show", stderr: "Tare does not support agents…" + noVM, exit: 1},
}

func matches(pattern, text string) bool {
	return regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(pattern), "…", ".*") + `$`).MatchString(text)
}

func (s scenario) check(t *testing.T, j *jdk.JDK, dir string) {
	t.Helper()
	command := javatest.Tare(t, j)
	for arg := range strings.SplitSeq(s.line, " ") {
		command.Args = append(command.Args, strings.ReplaceAll(arg, "␣", " "))
	}
	if command.Dir = dir; s.env != "" {
		command.Env = []string{s.env}
	}
	if got := command.Run(t); got.Exit != s.exit || !matches(s.stdout, got.Stdout) || !matches(s.stderr, got.Stderr) {
		t.Errorf("%s\n got status %d, output %.600q, errors %.900q\nwant status %d, output %q, errors %q",
			command, got.Exit, got.Stdout, got.Stderr, s.exit, s.stdout, s.stderr)
	}
}

func forEachJDK(t *testing.T, test func(t *testing.T, j *jdk.JDK)) {
	for _, j := range javatest.JDKs(t) {
		t.Run(fmt.Sprint(j.Release), func(t *testing.T) { test(t, j) })
	}
}

func TestScenarios(t *testing.T) {
	forEachJDK(t, func(t *testing.T, j *jdk.JDK) {
		dir := fixture(t, j)
		for _, s := range scenarios {
			if j.Release >= s.since && (!s.slow || !testing.Short()) {
				t.Run(s.name, func(t *testing.T) {
					t.Parallel()
					s.check(t, j, dir)
				})
			}
		}
	})
}

func TestLogFile(t *testing.T) {
	j, dir := javatest.JDKs(t)[0], t.TempDir()
	classes := javatest.CompileText(t, j, "Collect", "public class Collect { public static void main(String[] args) { System.gc(); } }")
	scenario{line: "-Xlog:gc,class+load:file=tare-%p.log:uptime -cp " + strings.ReplaceAll(classes, " ", "␣") + " Collect"}.check(t, j, dir)
	if log := read(must(filepath.Glob(dir + "/tare-[0-9]*.log"))[0]); !matches("…Collect source: …System.gc()…", log) {
		t.Errorf("the log ends in %q", log[max(0, len(log)-500):])
	}
}

func TestLinkedRuntimes(t *testing.T) {
	if testing.Short() {
		t.Skip("runs jlink")
	}
	forEachJDK(t, func(t *testing.T, j *jdk.JDK) {
		dir := fixture(t, j)
		for _, compression := range []string{"0", "1", "2"} { // none, compact-cp and zip
			home := filepath.Join(dir, "runtime é"+compression)
			jlink := javatest.Command{Path: filepath.Join(j.Home, "bin", "jlink"), JDK: j, Dir: dir,
				Args: []string{"-J-XX:TieredStopAtLevel=1", "-p", "mods", "--add-modules=greeter", "--compress=" + compression, "--output=" + home}}
			if result := jlink.Run(t); result.Exit != 0 {
				t.Skipf("jlink: %s%s", result.Stdout, result.Stderr)
			}
			linked := must(jdk.Open(home))
			scenario{line: "-m greeter/greet.Main x", stdout: "module greeter x\nfalse\n"}.check(t, linked, dir)
			scenario{line: "-jar releases.jar library", stdout: "second library\n"}.check(t, linked, dir)
		}
	})
}

func TestUnusableJDKs(t *testing.T) {
	home := t.TempDir()
	write := func(name, text string) { must(0, os.WriteFile(filepath.Join(home, name), []byte(text), 0o644)) }
	write("release", `JAVA_VERSION="21.0.2"`)
	scenario{line: "Main", stderr: "Error: JAVA_HOME: … is Java 21.0.2, …(supported releases: 17, 25)\n", exit: 1}.check(t, &jdk.JDK{Home: home}, home)

	write("release", `JAVA_VERSION="25"`)
	must(0, os.Mkdir(filepath.Join(home, "lib"), 0o755))
	write("lib/modules", strings.Repeat("junk", 100))
	scenario{line: "Main", stdout: "Error occurred during initialization of VM\n…modules: damaged image: …", exit: 1}.check(t, &jdk.JDK{Home: home}, home)
}

func TestQuitSignalDumpsThreads(t *testing.T) {
	forEachJDK(t, func(t *testing.T, j *jdk.JDK) {
		classes := javatest.CompileText(t, j, "Idle", `public class Idle {
			public static void main(String[] args) throws Exception { System.out.println("ready"); Thread.sleep(Long.MAX_VALUE); }
		}`)
		process := javatest.Tare(t, j, "-cp", classes, "Idle").Start(t)
		process.Await(t, "ready")
		process.Signal(syscall.SIGQUIT)
		process.Await(t, "at Idle.main(Idle.java:2)")
		process.Signal(syscall.SIGTERM)
		if result := process.Wait(t); result.Exit != 128+int(syscall.SIGTERM) || !strings.Contains(result.Stdout, `"main"`) {
			t.Errorf("status %d and output %q", result.Exit, result.Stdout)
		}
	})
}
