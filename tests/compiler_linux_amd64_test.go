package tests

import (
	"regexp"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

const tieredSource = `
public class Tiered {
    static class Late { static int value = 1; }
    int field;

    static int turn(int n) { return n < 100 ? n : Late.value; }

    static int read(Tiered t) {
        try {
            return t.field;
        } catch (NullPointerException e) {
            return 0;
        }
    }

    static int once() { return 1; }

    public static void main(String[] args) {
        Tiered tiered = new Tiered();
        int sum = once();
        for (int n = 0; n < 30_000; n++) sum += turn(n) + read(n % 1000 == 999 ? null : tiered);
        System.out.println("sum " + sum);
    }
}`

func TestCompilerShowsItsWork(t *testing.T) {
	jdk := javatest.JDKs(t)[0]
	classes := javatest.CompileText(t, jdk, "Tiered", tieredSource)
	for flags, c := range map[string]struct{ present, absent []string }{
		"-XX:+PrintCompilation -Xbatch":             {present: []string{`4  Tiered::turn \(.* code \d+`, `4  Tiered::main @ \d+ .*discarded: `}, absent: []string{`not compiled`}},
		"-XX:PrintGraph=Tiered::turn@lower -Xbatch": {present: []string{`Tiered.turn\(I\)I after lower:\nb0`}, absent: []string{`after build`, `Tiered.read`}},
		"-XX:+PrintCompilation -XX:TieredStopAtLevel=3": {
			present: []string{`3  Tiered::main \(`, `3  Tiered::turn .*again: more is linked`, `Tiered::read .*again: null checks trap`, `1  Tiered::main .*again: hot`},
			absent:  []string{`Tiered::once`, `not compiled`},
		},
		"-XX:+PrintCompilation -XX:TieredStopAtLevel=1": {present: []string{`1  Tiered::main \(`}, absent: []string{`3  Tiered::`}},
		"-XX:+PrintCompilation -Xcomp":                  {present: []string{`Tiered::once \(2 bytes\)`}},
		"-XX:+PrintCompilation -Xint":                   {absent: []string{`::`}},
		"-XX:+PrintAssembly -Xmx1g -XX:HeapBaseMinAddress=100G": {
			present: []string{`Tiered\.read\(LTiered;\)I:`, `mov eax, dword ptr \[rbx\+8\*rax\+0x4\]  ; null check @1 getfield`},
		},
	} {
		t.Run(flags, func(t *testing.T) {
			out := javatest.Tare(t, jdk, append(strings.Fields(flags), "-cp", classes, "Tiered")...).Output(t)
			for _, pattern := range append(c.present, `sum 34851\n`) {
				if !regexp.MustCompile(pattern).MatchString(out) {
					t.Errorf("the output lacks %q", pattern)
				}
			}
			for _, pattern := range c.absent {
				if line := regexp.MustCompile(`.*` + pattern + `.*`).FindString(out); line != "" {
					t.Errorf("the output has %q", line)
				}
			}
		})
	}
}
