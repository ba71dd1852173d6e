package options

import (
	"bytes"
	"errors"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"
)

// machineWith returns a machine of 16 GiB and 8 processors that has files.
func machineWith(files map[string]string) machine {
	return machine{16 * gib, 8, func(path string) string { return files[path] }}
}

func mustParse(t *testing.T, flags string, m machine) *Options {
	t.Helper()
	o, err := parse(strings.Fields(flags), io.Discard, m)
	if err != nil {
		t.Fatalf("%s: %v", flags, err)
	}
	return o
}

func TestDefaults(t *testing.T) {
	o := mustParse(t, "", machineWith(nil))
	if o.MaxHeap != 4*gib || o.InitialHeap != 8*mib || o.StackSize != mib || o.Processors != 8 || o.Alignment != 8 ||
		!o.CompressedOops || !o.Fixnums || o.Execution != Mixed || o.StopAtLevel != 4 || o.Verify != VerifyRemote {
		t.Errorf("the defaults are %+v", o)
	}
}

func TestFlags(t *testing.T) {
	for flags, change := range map[string]func(*Options){
		"-Xmx1g -Xms64M -Xss512k":                          func(o *Options) { o.MaxHeap, o.InitialHeap, o.StackSize = gib, 64*mib, 512*kib },
		"-Xmx1t -XX:MaxHeapSize=0x400000":                  func(o *Options) { o.MaxHeap, o.InitialHeap = 4*mib, 4*mib },
		"-Xms5g":                                           func(o *Options) { o.MaxHeap, o.InitialHeap = 5*gib, 5*gib },
		"-XX:ThreadStackSize=2048":                         func(o *Options) { o.StackSize = 2 * mib },
		"-XX:MaxRAM=256g":                                  func(o *Options) { o.MaxHeap = 15 * gib },
		"-XX:MaxRAM=256g -XX:MaxRAMPercentage=12.5":        func(o *Options) { o.MaxHeap = 32 * gib },
		"-XX:MaxRAM=100m":                                  func(o *Options) { o.MaxHeap = 50 * mib },
		"-XX:InitialRAMPercentage=50":                      func(o *Options) { o.InitialHeap = 4 * gib },
		"-XX:ActiveProcessorCount=3":                       func(o *Options) { o.Processors = 3 },
		"-XX:-UseCompressedOops -XX:-UseFixnums":           func(o *Options) { o.CompressedOops, o.Fixnums = false, false },
		"-XX:ObjectAlignmentInBytes=256":                   func(o *Options) { o.Alignment = 256 },
		"-XX:HeapBaseMinAddress=100G":                      func(o *Options) { o.HeapBaseMinAddress = 100 * gib },
		"-Xint -Xcomp -XX:TieredStopAtLevel=1":             func(o *Options) { o.Execution, o.StopAtLevel = CompileFirst, 1 },
		"-XX:TieredStopAtLevel=0":                          func(o *Options) { o.Execution, o.StopAtLevel = InterpretOnly, 0 },
		"-Xverify:none -Xrs":                               func(o *Options) { o.Verify, o.ReduceSignalUsage = VerifyNone, true },
		"-verbose:class -verbose:gc":                       func(o *Options) { o.VerboseClass, o.LogGC = true, true },
		"-Xlog:gc+heap+coops":                              func(o *Options) { o.LogCoops = true },
		"-Xlog:gc*":                                        func(o *Options) { o.LogGC = true },
		"-Xlog:gc*=debug":                                  func(o *Options) { o.LogGC, o.LogCoops = true, true },
		"-Xlog:all,gc=off,safepoint:stdout":                func(o *Options) { o.VerboseClass = true },
		"-Xlog:gc -Xlog:all=warning:stderr":                func(o *Options) { o.LogGC = true },
		"-Xlog:gc -Xlog:disable -Xlog:load+class:stderr":   func(o *Options) { o.VerboseClass, o.LogOutputs.Class = true, "stderr" },
		`-Xlog:gc:file="a:b.log":time:filecount=5`:         func(o *Options) { o.LogGC, o.LogOutputs.GC = true, "a:b.log" },
		"-XX:+UseG1GC -XX:MaxMetaspaceSize=1g -Xshare:off": func(*Options) {},
		"-Xfoo -XX:+Foo -XX:+IgnoreUnrecognizedVMOptions":  func(*Options) {},
		"-ea -esa -da:a.B -ea:a... -disableassertions:...": func(o *Options) {
			o.UserAssertions, o.SystemAssertions = true, true
			o.Assertions = []AssertionRule{{"a.B", false, false}, {"a", true, true}, {"", true, false}}
		},
		"-Da=1 -Db -Da=x=y -Djdk.module.path=p -XX:MaxDirectMemorySize=1k": func(o *Options) {
			o.Properties = []Property{{"a", "x=y"}, {"b", ""}, {"sun.nio.MaxDirectMemorySize", "1024"}}
		},
		"--add-opens=a/b=c --module-path=m --add-opens=d/e=f --patch-module=a=x:y": func(o *Options) {
			o.Properties = []Property{{"jdk.module.addopens.0", "a/b=c"}, {"jdk.module.path", "m"}, {"jdk.module.addopens.1", "d/e=f"}, {"jdk.module.patch.0", "a=x:y"}}
			o.Patches = map[string][]string{"a": {"x", "y"}}
		},
		"-Xbootclasspath/a:x:y -Xbootclasspath/a:z": func(o *Options) {
			o.Properties, o.BootAppend = []Property{{"jdk.boot.class.path.append", "x:y:z"}}, []string{"x", "y", "z"}
		},
	} {
		want := mustParse(t, "", machineWith(nil))
		want.InputArguments = strings.Fields(flags)
		change(want)
		if got := mustParse(t, flags, machineWith(nil)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives\n%+v, want\n%+v", flags, got, want)
		}
	}
}

func TestRefusedFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"-XX:+UseFixnum":                "Unrecognized VM option 'UseFixnum'\nDid you mean '(+/-)UseFixnums'?",
		"-XX:maxmetaspacesize=1g":       "Did you mean 'MaxMetaspaceSize=<value>'?",
		"-XX:+Zzzzzzzzz":                "Unrecognized VM option 'Zzzzzzzzz'",
		"-XX:UseG1GC":                   "Missing +/- setting for VM option 'UseG1GC'",
		"-XX:+MaxHeapSize":              "Unexpected +/- setting in VM option 'MaxHeapSize'",
		"-XX:NewRatio=x":                "'NewRatio=x': the value must be a number",
		"-XX:ObjectAlignmentInBytes=24": "must be a power of 2",
		"-XX:ObjectAlignmentInBytes=4":  "[ 8 ... 256 ]",
		"-XX:MaxRAMPercentage=NaN":      "[ 0 ... 100 ]",
		"--add-open=a/b=c":              "Unrecognized option: --add-open=a/b=c\nDid you mean '--add-opens'?",
		"-verison":                      "Did you mean '-version'?",
		"-xmx512m":                      "Did you mean '-Xmx'?",
		"-Xverify:non":                  "Did you mean '-Xverify:none'?",
		"-XX:ReservedCodeCacheSize=1k":  "Invalid code cache size, which is from 512k to 2g: -XX:ReservedCodeCacheSize=1k",
		"-Xmx1gb":                       "Invalid maximum heap size: -Xmx1gb",
		"-Xmx99999999999t":              "Invalid maximum heap size: -Xmx99999999999t",
		"-Xmx512":                       "Too small maximum heap",
		"-Xms2g -Xmx1g":                 "larger value than the maximum heap size",
		"-Xss1k":                        "Specify at least 136k",
		"-Xss2g":                        "exceeds the maximum representable size.",
		"-Xlog:gc+haep":                 "unknown tag 'haep'\nDid you mean 'heap'?",
		"-Xlog:gc=loud":                 "unknown level 'loud'",
		"--patch-module=a":              "Missing '=' in --patch-module specification",
		"-XX:+IgnoreUnrecognizedVMOptions -javaagent:a.jar": "remove -javaagent:a.jar",
	} {
		_, err := parse(strings.Fields(flags), io.Discard, machineWith(nil))
		if e, ok := errors.AsType[*Error](err); !ok || !strings.HasSuffix(e.Message, want) {
			t.Errorf("%s gives %q, want it to end in %q", flags, err, want)
		}
	}
}

func TestOnlyMissingFeaturesDrawWarnings(t *testing.T) {
	var warnings bytes.Buffer
	_, err := Parse([]string{"-XX:+UseG1GC", "-XX:-FlightRecorder", "-XX:OnError=halt"}, &warnings)
	if want := "Tare warning: Ignoring -XX:OnError=halt: Tare does not have this feature\n"; err != nil || warnings.String() != want {
		t.Errorf("the warnings are %q, %v, want %q", &warnings, err, want)
	}
}

func TestContainerLimits(t *testing.T) {
	const v1Mounts = "1 0 0:1 /docker/c /cg/memory rw - cgroup cgroup rw,memory\n2 0 0:2 / /cg/cpu rw shared:1 - cgroup cgroup rw,cpu,cpuacct\n"
	const v2Mount = "3 0 0:3 / /cg rw - cgroup2 cgroup2 rw\n"
	for _, c := range []struct {
		name, flags string
		files       map[string]string
		heap        uint64
		processors  int
	}{
		{"version 2, limited above the group", "", map[string]string{
			"/proc/self/cgroup": "0::/a/b\n", "/proc/self/mountinfo": v2Mount,
			"/cg/a/b/memory.max": "max\n", "/cg/a/memory.max": "2147483648\n", "/cg/a/b/cpu.max": "150000 100000\n", "/cg/a/cpu.max": "max 100000\n",
		}, 512 * mib, 2},
		{"version 1 beside version 2", "-XX:MaxRAMPercentage=75", map[string]string{
			"/proc/self/cgroup": "0::/\n4:memory:/docker/c\n3:cpu,cpuacct:/d\n", "/proc/self/mountinfo": v2Mount + v1Mounts,
			"/cg/memory/memory.limit_in_bytes": "1073741824\n", "/cg/cpu/d/cpu.cfs_quota_us": "300000\n", "/cg/cpu/d/cpu.cfs_period_us": "100000\n",
		}, 768 * mib, 3},
		{"version 1 without limits", "", map[string]string{
			"/proc/self/cgroup": "4:memory:/docker/c\n3:cpu,cpuacct:/\n", "/proc/self/mountinfo": v1Mounts,
			"/cg/memory/memory.limit_in_bytes": "9223372036854771712\n", "/cg/cpu/cpu.cfs_quota_us": "-1\n",
		}, 4 * gib, 8},
		{"switched off", "-XX:-UseContainerSupport", map[string]string{
			"/proc/self/cgroup": "0::/\n", "/proc/self/mountinfo": v2Mount, "/cg/memory.max": "2147483648\n",
		}, 4 * gib, 8},
	} {
		if o := mustParse(t, c.flags, machineWith(c.files)); o.MaxHeap != c.heap || o.Processors != c.processors {
			t.Errorf("%s: %d MiB and %d processors, want %d and %d", c.name, o.MaxHeap/mib, o.Processors, c.heap/mib, c.processors)
		}
	}
}

func TestSettingsAreDistinctAndDocumented(t *testing.T) {
	docs, err := os.ReadFile("../../docs/flags.md")
	if err != nil {
		t.Fatal(err)
	}
	p, seen := newParser(io.Discard), map[string]bool{}
	for s := range p.allSettings {
		if seen[s.name] {
			t.Errorf("%s is listed twice", s.name)
		}
		seen[s.name] = true
	}
	for _, s := range p.settings() {
		if !bytes.Contains(docs, []byte(s.name)) {
			t.Errorf("docs/flags.md lacks %s", s.name)
		}
	}
}
