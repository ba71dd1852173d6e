//go:build apps

// apt: visualvm

package heapdump

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

// readWithVisualVM runs Reader on HotSpot. VISUALVM may name an installation other than Debian's.
func readWithVisualVM(t *testing.T, path, topic string) string {
	t.Helper()
	j := javatest.JDKs(t)[0]
	library := filepath.Join(cmp.Or(os.Getenv("VISUALVM"), "/usr/share/visualvm"), "visualvm/modules/org-graalvm-visualvm-lib-jfluid-heap.jar")
	classes := compileZoo(t, j, library, "testdata/Reader.java")
	return javatest.HotSpot(j, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", classes+":"+library, "Reader", path, topic).Output(t)
}

func TestVisualVMFindsTheValues(t *testing.T) {
	for _, flags := range zooVariants() {
		t.Run(strings.Join(flags, " "), func(t *testing.T) {
			path, want := dumpZoo(t, javatest.JDKs(t)[0], flags...)
			inLines := strings.NewReplacer(",", "\n").Replace
			if diff := javatest.DiffText(inLines(want), inLines(readWithVisualVM(t, path, "exhibits"))); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestVisualVMFindsTheThreadAndTheLeak(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		path := filepath.Join(t.TempDir(), "full.hprof")
		javatest.Tare(t, j, "-Xmx8m", "-XX:+HeapDumpOnOutOfMemoryError", "-XX:HeapDumpPath="+path, "-cp", javatest.Compile(t, j, "testdata/Full.java"), "Full").Output(t)
		const want = `^vm Tare.*\narguments in main\nat java.lang.OutOfMemoryError.<init>.*\nat Full.fill\(Full.java:9\)\nat Full.main\(Full.java:18\)\nthe chain retains most: true\n$`
		if got := readWithVisualVM(t, path, "leak"); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("JDK %d:\n%s", j.Release, got)
		}
	}
}
