package tests

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/javatest"
)

// valueProgram writes a program with random nested value classes in random containers. It keeps a
// description of what it stores, and counts the containers that read back something else.
func valueProgram(r *rand.Rand, classes int) string {
	type javaType struct{ name, make string }
	types := []javaType{
		{"boolean", "r.nextBoolean()"}, {"byte", "(byte) r.nextInt()"}, {"char", "(char) ('a' + r.nextInt(26))"}, {"short", "(short) r.nextInt()"},
		{"int", "r.nextInt(-1, 2)"}, {"float", "(float) r.nextDouble()"}, {"long", "r.nextBoolean() ? r.nextLong() : r.nextInt(3)"},
		{"double", "r.nextDouble()"}, {"String", `r.nextBoolean() ? null : "s" + r.nextInt(9)`}, {"Object", "r.nextBoolean() ? null : r.nextInt()"},
	}
	var declarations, holder, stores strings.Builder
	for i := range classes {
		name := fmt.Sprint("V", i)
		var components, makers []string
		for j := range r.IntN(5) {
			t := types[max(r.IntN(len(types)), r.IntN(len(types)))]
			if strings.HasPrefix(t.name, "V") && r.IntN(3) == 0 {
				t = javaType{"@NullRestricted " + t.name, "some" + t.name + "()"}
			}
			components, makers = append(components, fmt.Sprint(t.name, " f", j)), append(makers, t.make)
		}
		loose := []string{"", "@LooselyConsistent"}[r.IntN(2)]
		fmt.Fprintf(&declarations, "@ValueClass %s record %s(%s) {}\n", loose, name, strings.Join(components, ", "))
		fmt.Fprintf(&declarations, "static %s some%[1]s() { return new %[1]s(%s); }\n", name, strings.Join(makers, ", "))
		maybe := "(r.nextInt(3) == 0 ? null : some" + name + "())"
		types = append(types, javaType{name, maybe})

		modifier := []string{"", "volatile", "final", "@NullRestricted"}[r.IntN(4)]
		array := []string{"new %s[37]", "Values.newNullableAtomicArray(%s.class, 37)", "Values.newNullRestrictedNonAtomicArray(%s.class, 37, some%[1]s())"}[r.IntN(3)]
		fmt.Fprintf(&holder, "%s %s v%d = some%[2]s(); final %[2]s[] a%[3]d = %s;\n", modifier, name, i, fmt.Sprintf(array, name))
		fmt.Fprintf(&stores, "{ %s v = %s; int i = r.nextInt(37); verify(%d, v%[3]d); verify(%d + i, a%[3]d[i]);\n", name, maybe, i, 100*(i+1))
		if modifier != "final" {
			fmt.Fprintf(&stores, "if (v != null || %t) { v%d = v; note(%[2]d, v); if (v%[2]d != v) wrong++; }\n", modifier != "@NullRestricted", i)
		}
		fmt.Fprintf(&stores, "if (v != null || !Values.isNullRestricted(a%d)) { a%[1]d[i] = v; note(%d + i, v); if (a%[1]d.clone()[i] != v) wrong++; } }\n", i, 100*(i+1))
	}
	return fmt.Sprintf(`import java.util.*; import tare.lang.*;
public class RandomValues {
static final SplittableRandom r = new SplittableRandom(1);
static int wrong, verified;
%s
static final class Holder {
%s
final Map<Integer, String> written = new HashMap<>();
void note(int key, Object v) { written.put(key, describe(v)); }
void verify(int key, Object v) { String want = written.get(key); if (want != null) { verified++; if (!want.equals(describe(v))) wrong++; } }
void turn() {
%s} }
static String describe(Object v) { return String.valueOf(v); }
public static void main(String[] args) {
Holder h = new Holder();
for (int i = 0; i < 120; i++) { h.turn(); if (i %% 30 == 0) System.gc(); }
System.out.println(wrong + " wrong, " + (verified > 1000));
} }`, &declarations, &holder, &stores)
}

func TestRandomValuesReadBack(t *testing.T) {
	j := javatest.JDKs(t)[0]
	compiler := javatest.NewCompiler(j)
	var units []javatest.Unit
	encodings := append(container.Encodings(), container.Default)
	for seed := range encodings {
		source := filepath.Join(t.TempDir(), "RandomValues.java")
		if err := os.WriteFile(source, []byte(valueProgram(rand.New(rand.NewPCG(uint64(seed), 0)), 14)), 0o644); err != nil {
			t.Fatal(err)
		}
		units = append(units, javatest.Unit{Flags: []string{"-cp", javatest.APIJar(t)}, Sources: []string{source}})
		compiler.Announce(units[seed])
	}
	for seed, encoding := range encodings {
		classes := compiler.Classes(t, units[seed])
		for _, flags := range [][]string{{"-XX:+VerifyHeap"}, {"-XX:+StressGC", "-XX:-UseCompressedOops"}} {
			if flags = append(flags, "-XX:ContainerKey=1"); encoding != container.Default {
				flags = append(flags, "-XX:ContainerEncoding="+string(encoding))
			}
			t.Run(string(encoding)+flags[0], func(t *testing.T) {
				t.Parallel()
				command := javatest.Tare(t, j, append(flags, "-cp", classes, "RandomValues")...)
				if diff := javatest.Diff(javatest.Result{Stdout: "0 wrong, true\n"}, command.Run(t)); diff != "" {
					t.Errorf("%s\n%s", command, diff)
				}
			})
		}
	}
}

// stdoutOf runs a class of a source text on Tare, and returns what it prints.
func stdoutOf(t *testing.T, class, text string, flags ...string) string {
	j := javatest.JDKs(t)[0]
	return javatest.Tare(t, j, append(flags, "-cp", javatest.CompileText(t, j, class, text), class)...).Output(t)
}

func TestEachPlaceThatLocksABoxIsLoggedOnce(t *testing.T) {
	out := stdoutOf(t, "Locker", `public class Locker {
		static void lock(Object o) { synchronized (o) {} }
		public static void main(String[] args) {
			for (int i = 0; i < 900; i++) lock(i < 600 ? new Object() : (Object) (i + 0.1));
			synchronized (java.util.Optional.empty()) {}
		}
	}`, "-XX:DiagnoseSyncOnValueBasedClasses=2")
	for _, want := range []string{"java.lang.Double\n\tat Locker.lock(Locker.java:2)\n", "java.util.Optional\n\tat Locker.main(Locker.java:5)\n"} {
		if strings.Count(out, want) != 1 || strings.Count(out, "Synchronizing") != 2 {
			t.Errorf("want two reports, one of them with %q; got\n%s", want, out)
		}
	}
}

func TestPrintFieldLayoutSaysWhy(t *testing.T) {
	out := stdoutOf(t, "Shown", `public class Shown {
		record Money(long cents, String currency) {}
		record Plain(int n) {}
		static class Holder { Money money; Plain plain; Object any; static Money shared; }
		public static void main(String[] args) { new Plain(1); new Holder(); Object o = new Money[1]; }
	}`, "-XX:+PrintFieldLayout", "-XX:ValueClasses=Shown$Money")
	for _, want := range []string{
		"Layout of class Shown$Holder: 32 bytes", "(sequence lock)", "8  money.cents", "money: flat: seqlock, quasinull",
		"plain: not flat: Shown$Plain has identity; -XX:ValueClasses=Shown$Plain would remove it",
		"any: not flat: java.lang.Object may have subclasses", "shared: not flat: it is static",
		"Layout of Shown$Money[]: flat: seqlock, quasinull, melted; 12.25 bytes an element",
	} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in\n%s", want, out)
		}
	}
}

func TestMisnamedValueClassesAreReported(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		plugin := javatest.CompileText(t, j, "Plugin", `public class Plugin { record Idle(int n) {} }`)
		classes := javatest.CompileText(t, j, "Named", `public class Named {
			record Used(int n) {}
			record Idle(int n) {}
			public static void main(String[] args) throws Exception {
				try (var loader = new java.net.URLClassLoader(new java.net.URL[] {new java.io.File(args[0]).toURI().toURL()})) {
					loader.loadClass("Plugin");
				}
				System.exit(new Used(0).n());
			}
		}`)
		flags := []string{"-XX:ValueClasses=Named.Used,Named.Idle,Named$Idel,Plugin.Idle,java.time.Year,none.*", "-XX:LooseValueClasses=shop.Mony?,Named$Idel"}
		const want = "Tare warning: the flags name Named$Idel as a value class, but there is no such class\n" +
			"Tare warning: the flags name shop.Mony as a value class, but there is no such class\n"
		if got := javatest.Tare(t, j, append(flags, "-cp", classes, "Named", plugin)...).Run(t); got != (javatest.Result{Stderr: want}) {
			t.Errorf("JDK %s gives %+v", j.Version, got)
		}
		if got := javatest.Tare(t, j, append(flags, "-version")...).Run(t); strings.Contains(got.Stderr, "warning") {
			t.Errorf("JDK %s with no program gives %+v", j.Version, got)
		}
	}
}
