package options

import (
	"bytes"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func environment(pairs ...string) func(string) (string, bool) {
	return func(name string) (string, bool) {
		if i := slices.Index(pairs, name); i >= 0 {
			return pairs[i+1], true
		}
		return "", false
	}
}

func enterSampleFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"app.jar": "PK\x05\x06" + strings.Repeat("\x00", 18), "bad.zip": "junk", "Hello.java": "",
		"args": "-cp 'a b'\nMain @inner", "flags": "-Xint -ea", "binary": "a\x00b",
	} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCommands(t *testing.T) {
	enterSampleFolder(t)
	for _, c := range []struct {
		line, classPathVariable string
		want                    Command
		classPath, flags        string
	}{
		{"Main -cp @x", "", Command{Mode: ClassMode, Target: "Main", Arguments: []string{"-cp", "@x"}}, ".", ""},
		{"Main", "v:*", Command{Mode: ClassMode, Target: "Main"}, "v:app.jar", ""},
		{"-cp a --class-path=b -server -mx1g Main", "v", Command{Mode: ClassMode, Target: "Main"}, "b", "-Xmx1g"},
		{"-Djava.class.path=d Main", "", Command{Mode: ClassMode, Target: "Main"}, "d", ""},
		{"-cp a -jar -ea app.jar x", "", Command{Mode: JarMode, Target: "app.jar", Arguments: []string{"x"}}, "app.jar", "-ea"},
		{"-p m --add-opens a/b=c -m a/B -x", "", Command{Mode: ModuleMode, Target: "a/B", Arguments: []string{"-x"}}, "", "--module-path=m --add-opens=a/b=c -Djdk.module.main=a"},
		{"Hello.java", "", Command{Mode: SourceMode, Target: "Hello.java"}, ".", "--add-modules=ALL-DEFAULT"},
		{"Absent.java", "", Command{Mode: ClassMode, Target: "Absent.java"}, ".", ""},
		{"--source 17 script", "", Command{Mode: SourceMode, Target: "script"}, "", "-Djdk.internal.javac.source=17 --add-modules=ALL-DEFAULT"},
		{"@flags @args @flags", "", Command{Mode: ClassMode, Target: "Main", Arguments: []string{"@inner", "@flags"}}, "a b", "-Xint -ea"},
		{"-cp @@a --disable-@files @args", "", Command{Mode: ClassMode, Target: "@args"}, "@a", ""},
		{"-XX:VMOptionsFile=flags -da Main", "", Command{Mode: ClassMode, Target: "Main"}, ".", "-Xint -ea -da"},
		{"--dry-run -showversion -XshowSettings:vm Main", "", Command{Mode: ClassMode, Target: "Main", DryRun: true, ShowVersion: true, ShowSettings: "-XshowSettings:vm"}, ".", ""},
		{"-Xint -version -Xfoo", "", Command{Action: PrintVersion}, "", "-Xint"},
		{"--help", "", Command{Action: PrintHelp, ToStdout: true}, "", ""},
		{"-d java.sql Main", "", Command{Action: DescribeModule, Target: "java.sql"}, "", ""},
		{"-ea", "", Command{Action: ReportUsage}, "", "-ea"},
	} {
		env := environment()
		if c.classPathVariable != "" {
			env = environment("CLASSPATH", c.classPathVariable)
		}
		got, err := ParseCommand(strings.Fields(c.line), env, io.Discard)
		if err != nil {
			t.Errorf("%s: %v", c.line, err)
			continue
		}
		classPath, _ := got.Options.Property("java.class.path")
		flags := strings.Join(got.Options.InputArguments, " ")
		if got.Options = nil; !reflect.DeepEqual(*got, c.want) || classPath != c.classPath || flags != c.flags {
			t.Errorf("%s gives\n%+v %q %q, want\n%+v %q %q", c.line, *got, classPath, flags, c.want, c.classPath, c.flags)
		}
	}
}

func TestVariables(t *testing.T) {
	var notes bytes.Buffer
	env := environment("JAVA_TOOL_OPTIONS", `-Da='1 2' -Db=tool`, "JDK_JAVA_OPTIONS", "-Db=launcher -p m", "_JAVA_OPTIONS", "-Dc=last")
	c, err := ParseCommand([]string{"-Dc=line", "Main", "x y"}, env, &notes)
	if err != nil {
		t.Fatal(err)
	}
	want := []Property{
		{"a", "1 2"}, {"b", "launcher"}, {"jdk.module.path", "m"}, {"c", "last"},
		{"sun.java.launcher", "SUN_STANDARD"}, {"java.class.path", "."}, {"sun.java.command", "Main x y"},
	}
	if !slices.Equal(c.Options.Properties, want) {
		t.Errorf("the properties are %v, want %v", c.Options.Properties, want)
	}
	wantNotes := "NOTE: Picked up JDK_JAVA_OPTIONS: -Db=launcher -p m\nPicked up JAVA_TOOL_OPTIONS: -Da='1 2' -Db=tool\nPicked up _JAVA_OPTIONS: -Dc=last\n"
	if notes.String() != wantNotes {
		t.Errorf("the notes are %q, want %q", &notes, wantNotes)
	}
}

func TestRefusedCommands(t *testing.T) {
	enterSampleFolder(t)
	for _, c := range []struct{ line, variable, want string }{
		{"-cp", "", "-cp requires class path specification"},
		{"-p -ea Main", "", "-p requires module path specification"},
		{"-jar", "", "-jar requires jar file specification"},
		{"--module=", "", "--module requires module name"},
		{"-jar absent.jar", "", "Unable to access jarfile absent.jar"},
		{"-jar bad.zip", "", "Invalid or corrupt jarfile bad.zip"},
		{"--source 17 -jar app.jar", "", "option -jar is not allowed with --source"},
		{"@absent", "", "could not open `absent': no such file or directory"},
		{"@binary", "", "could not open `binary': it has NUL bytes; save it as UTF-8 text"},
		{"@/dev/zero", "", "could not open `/dev/zero': it is larger than 16 MiB"},
		{"app.jar", "-jar", "Option -jar is not allowed in environment variable JDK_JAVA_OPTIONS"},
		{"Main", "@args", "Cannot specify main class in environment variable JDK_JAVA_OPTIONS"},
		{"Main", "-Da='", "Unmatched quote in environment variable JDK_JAVA_OPTIONS"},
	} {
		_, err := ParseCommand(strings.Fields(c.line), environment("JDK_JAVA_OPTIONS", c.variable), io.Discard)
		if !reflect.DeepEqual(err, &Error{Stage: BadCommand, Message: c.want}) {
			t.Errorf("%s gives %v, want %s", c.line, err, c.want)
		}
	}
}

func TestArgumentFiles(t *testing.T) {
	for file, want := range map[string][]string{
		"a\tb\r\nc\rd\n\n":                 {"a", "b", "c", "d"},
		"\ufeff-ea é":                      {"-ea", "é"},
		"\xff\xfea\x00 \x00\xe9\x00":       {"a", "é"},
		"\xfe\xff\x00a\x00 \x00\xe9":       {"a", "é"},
		"caf\xe9":                          {"caf\xe9"},
		`"a\tb\q" a\tb 'a"b'c"d e" "" ''`:  {"a\tbq", `a\tb`, `a"bcd e`, "", ""},
		"# all\ra # rest\nb#c\n\"d#e\" #f": {"a", "d#e"},
		"\"one \\\r\n   two\" \"open\r\nx": {"one two", "open", "x"},
		`"end\`:                            {"end"},
	} {
		text, err := decodeText([]byte(file))
		if got := splitArgumentFile(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %q, %v, want %q", file, got, err, want)
		}
	}
}

func FuzzFlags(f *testing.F) {
	f.Add("-Xmx1g -XX:+UseG1GC \"-Da=b\\n\" -Xlog:gc*=debug:file=x # c\n--add-opens=a/b=c -XX:MaxRAMPercentage=5")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "VMOptionsFile") {
			return
		}
		o, err := parse(splitArgumentFile(text), io.Discard, machineWith(nil))
		if err == nil && (o.InitialHeap == 0 || o.InitialHeap > o.MaxHeap || o.StackSize < minStackSize || o.Processors < 1) {
			t.Errorf("unresolved: %+v", o)
		}
	})
}
