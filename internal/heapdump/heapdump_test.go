package heapdump

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/jdk"
)

// object is an instance or an array that has been read.
type object struct {
	class string
	// fields holds an hprof.ID or the bits of a primitive, by name. All that it refers to is in links, in order.
	fields map[string]any
	links  []hprof.ID
}

// graph is a whole dump.
type graph struct {
	*hprof.Dump
	t       *testing.T
	objects map[hprof.ID]*object
	roots   map[hprof.RootKind][]hprof.ID
	last    *object
}

func (g *graph) add(id hprof.ID, class string) *object {
	if g.objects[id] != nil || id == 0 {
		g.t.Fatalf("a second object, a %s, has the id %#x", class, id)
	}
	g.last = &object{class: class}
	g.objects[id] = g.last
	return g.last
}

func (g *graph) Root(kind hprof.RootKind, id hprof.ID) { g.roots[kind] = append(g.roots[kind], id) }

func (g *graph) Instance(id hprof.ID, c *hprof.Class, body []byte) {
	o := g.add(id, class.Dotted(c.Name))
	o.fields = map[string]any{}
	for ; c != nil; c = c.Super {
		for _, f := range c.Fields {
			var bits uint64
			for _, b := range body[:g.SizeOf(f.Kind)] {
				bits = bits<<8 | uint64(b)
			}
			if o.fields[f.Name], body = bits, body[g.SizeOf(f.Kind):]; f.Kind == classfile.Reference {
				o.fields[f.Name], o.links = hprof.ID(bits), append(o.links, hprof.ID(bits))
			}
		}
	}
	if len(body) > 0 {
		g.t.Fatalf("a %s has %d bytes too many", o.class, len(body))
	}
}

func (g *graph) ObjectArray(id hprof.ID, c *hprof.Class, _ uint32) bool {
	g.add(id, "")
	return c.Described
}

func (g *graph) Elements(ids []byte) {
	for id := range slices.Chunk(ids, g.IDSize) {
		g.last.links = append(g.last.links, g.IDAt(id))
	}
}

func (g *graph) PrimitiveArray(id hprof.ID, kind classfile.Kind, length uint32) {
	g.add(id, fmt.Sprintf("%v*%d", kind, length))
}

// classesOnly serves the first scan, which completes the classes.
type classesOnly struct{ hprof.Visitor }

func (classesOnly) Root(hprof.RootKind, hprof.ID)                   {}
func (classesOnly) Instance(hprof.ID, *hprof.Class, []byte)         {}
func (classesOnly) ObjectArray(hprof.ID, *hprof.Class, uint32) bool { return false }
func (classesOnly) PrimitiveArray(hprof.ID, classfile.Kind, uint32) {}

// read returns a dump, and fails the test if an id in it has no record or several.
func read(t *testing.T, path string) *graph {
	t.Helper()
	dump, err := hprof.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer dump.Close()
	g := &graph{Dump: dump, t: t, objects: map[hprof.ID]*object{}, roots: map[hprof.RootKind][]hprof.ID{}}
	if err := errors.Join(dump.Scan(classesOnly{}, nil), dump.Scan(g, nil)); err != nil {
		t.Fatal(err)
	}
	for _, c := range dump.Classes {
		o := g.add(c.ID, "class "+c.Name)
		if o.fields, o.links = map[string]any{}, []hprof.ID{c.Loader}; !c.Described {
			t.Errorf("%s has no record", o.class)
		}
		for _, s := range c.Statics {
			o.fields[s.Name], o.links = s.Target, append(o.links, s.Target)
		}
	}
	check := func(holder string, ids []hprof.ID) {
		if i := slices.IndexFunc(ids, func(id hprof.ID) bool { return id != 0 && g.objects[id] == nil }); i >= 0 {
			t.Errorf("%s refers to %#x, which has no record", holder, ids[i])
		}
	}
	for _, o := range g.objects {
		check(o.class, o.links)
	}
	for kind, ids := range g.roots {
		check(fmt.Sprint("a root of kind ", kind), ids)
	}
	return g
}

func (g *graph) instancesOf(class string) (found []hprof.ID) {
	for id, o := range g.objects {
		if o.class == class {
			found = append(found, id)
		}
	}
	return found
}

func (g *graph) static(class, name string) hprof.ID {
	return g.objects[g.instancesOf("class " + class)[0]].fields[name].(hprof.ID)
}

// spell does what Zoo.spell does, but leaves out the elements of primitive arrays.
func (g *graph) spell(held any) string {
	id, isObject := held.(hprof.ID)
	if !isObject {
		return fmt.Sprint(held)
	}
	o := g.objects[id]
	if o == nil {
		return "null"
	}
	if o.fields == nil && o.class != "" {
		return o.class
	}
	var parts []string
	for name, value := range o.fields {
		if !strings.HasPrefix(name, "hash") {
			parts = append(parts, name+"="+g.spell(value))
		}
	}
	if slices.Sort(parts); o.fields == nil {
		for _, element := range o.links {
			parts = append(parts, g.spell(element))
		}
	}
	return o.class + "[" + strings.Join(parts, ", ") + "]"
}

// reach returns what the roots lead to, by paths that avoid one object.
func (g *graph) reach(avoid hprof.ID) map[hprof.ID]bool {
	var work []hprof.ID
	for _, ids := range g.roots {
		work = append(work, ids...)
	}
	seen := map[hprof.ID]bool{0: true, avoid: true}
	for ; len(work) > 0; work = work[1:] {
		if !seen[work[0]] {
			seen[work[0]], work = true, append(work, g.objects[work[0]].links...)
		}
	}
	return seen
}

// zooVariants lists flags that between them give every representation.
func zooVariants() [][]string {
	variants := [][]string{
		{"-Dlarge=true"},
		{"-XX:-UseCompressedOops", "-Xint"},
		{"-XX:+UseValueImmediates", "-XX:+UseEnumImmediates", "-XX:+UseStringImmediates", "-XX:-UseFieldFlattening", "-XX:ObjectAlignmentInBytes=16"},
		{"-XX:+UseValueImmediates", "-XX:LooseValueClasses=Zoo$Wide,Zoo$Nested", "-XX:+VerifyHeap"},
	}
	for _, encoding := range container.Encodings() {
		variants = append(variants, []string{"-XX:ContainerEncoding=" + string(encoding)})
	}
	return variants
}

// compileZoo returns the classes of Zoo and of other sources, which may use a library.
func compileZoo(t *testing.T, j *jdk.JDK, library string, others ...string) string {
	t.Helper()
	flags := []string{"-cp", filepath.Join(javatest.Root(t), "api", "tare-lang.jar") + ":" + library}
	return javatest.NewCompiler(j).Classes(t, javatest.Unit{Flags: flags, Sources: append(others, "testdata/Zoo.java")})
}

// dumpZoo returns the path of Zoo's dump, and what Zoo has printed.
func dumpZoo(t *testing.T, j *jdk.JDK, flags ...string) (path, want string) {
	t.Helper()
	command := javatest.Tare(t, j, append(flags, "-XX:ValueClasses=Zoo$Id,Zoo$Tiny,Zoo$Point,Zoo$Wide,Zoo$Named,Zoo$Nested,Zoo$Empty,Zoo$Maybe,Zoo$Paint",
		"-XX:ContainerKey=1000", "--add-opens=java.base/java.lang=ALL-UNNAMED", "-cp", compileZoo(t, j, ""), "Zoo")...)
	command.Dir = t.TempDir()
	return filepath.Join(command.Dir, "zoo.hprof"), command.Output(t)
}

func checkExhibits(t *testing.T, g *graph, printed string) {
	t.Helper()
	for line := range strings.Lines(regexp.MustCompile(`<[0-9,]*>`).ReplaceAllString(printed, "")) {
		name, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		if got := g.spell(g.static("Zoo$Exhibits", name)); got != want {
			t.Errorf("%s: %s", name, javatest.DiffText(strings.ReplaceAll(want, ", ", "\n"), strings.ReplaceAll(got, ", ", "\n")))
		}
	}
}

func TestEveryRepresentationIsAnObject(t *testing.T) {
	for _, flags := range zooVariants() {
		t.Run(strings.Join(flags, " "), func(t *testing.T) {
			path, want := dumpZoo(t, javatest.JDKs(t)[0], flags...)
			checkExhibits(t, read(t, path), want)
		})
	}
}

func TestRootsExplainTheHeap(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		path, want := dumpZoo(t, j)
		g := read(t, path)
		checkExhibits(t, g, want)
		if boxes := g.objects[g.static("Zoo$Exhibits", "boxes")].links; boxes[0] != boxes[1] || boxes[12] != g.static("java/lang/Boolean", "TRUE") {
			t.Errorf("equal immediates have different ids: %#x", boxes)
		}
		local := g.objects[g.static("Zoo", "weak")].fields["referent"].(hprof.ID)
		if !slices.Contains(g.roots[hprof.FrameRoot], local) || !slices.Contains(g.roots[hprof.MonitorRoot], local) {
			t.Error("a locked local is no root of a frame and of a monitor")
		}
		reached := g.reach(0)
		for id, o := range g.objects {
			if !reached[id] {
				t.Errorf("no root leads to a %s", o.class)
			}
		}
		if luggage := g.instancesOf("Zoo$Luggage"); len(luggage) != 1 || g.reach(g.static("Zoo", "loader"))[luggage[0]] {
			t.Errorf("the statics of a class that can be unloaded are held by more than its loader: %#x", luggage)
		}
	}
}

func TestOutOfMemory(t *testing.T) {
	const heading, caught = "java.lang.OutOfMemoryError: Java heap space\nDumping heap to ", "caught\ncaught\n"
	const created = " ...\nHeap dump file created [SIZE bytes in TIME secs]\n"
	j := javatest.JDKs(t)[0]
	classes := javatest.Compile(t, j, "testdata/Full.java")
	for _, c := range []struct {
		flags, limit, file, want string
		exit                     int
	}{
		{file: "java_pid%d.hprof", want: "java_pid%d.hprof" + created + caught},
		{flags: "-XX:HeapDumpPath=folder -XX:HeapDumpGzipLevel=1", file: "folder/java_pid%d.hprof.gz", want: "folder/java_pid%d.hprof.gz" + created + caught},
		{
			flags: "-XX:HeapDumpPath=my-%p.bin -XX:+ExitOnOutOfMemoryError", file: "my-%d.bin", exit: 3,
			want: "my-%d.bin" + created + "Terminating due to java.lang.OutOfMemoryError: Java heap space\n",
		},
		{flags: "-XX:HeapDumpPath=taken", want: "taken ...\nUnable to create taken: File exists\n" + caught},
		{flags: "-XX:HeapDumpPath=no/x", want: "no/x ...\nUnable to create no/x: No such file or directory\n" + caught},
		{
			flags: "-XX:HeapDumpPath=x", limit: "ulimit -f 3000;",
			want: "x ...\nDump file is incomplete: File too large\nThe incomplete file has been removed\n" + caught,
		},
	} {
		t.Run(c.limit+c.flags, func(t *testing.T) {
			command := javatest.Command{Path: "sh", JDK: j, Dir: t.TempDir(), Args: []string{
				"-c", "mkdir folder; echo mine >taken;" + c.limit + `exec "$0" -Xmx8m -XX:+HeapDumpOnOutOfMemoryError $1 -cp "$2" Full`,
				javatest.Launcher(t), c.flags, classes,
			}}
			p := command.Start(t)
			result, withPid := p.Wait(t), strings.NewReplacer("%d", fmt.Sprint(p.Pid())).Replace
			got := regexp.MustCompile(`\d+ bytes in \d+\.\d{3}`).ReplaceAllString(result.Stdout, "SIZE bytes in TIME")
			if want := heading + withPid(c.want); got != want || result.Exit != c.exit {
				t.Fatalf("got %+v\nwant status %d and\n%s", result, c.exit, want)
			}
			if c.file == "" {
				entries, _ := os.ReadDir(command.Dir)
				if taken, _ := os.ReadFile(filepath.Join(command.Dir, "taken")); len(entries) != 2 || string(taken) != "mine\n" {
					t.Errorf("a failure has left %v and %q", entries, taken)
				}
				return
			}
			path := filepath.Join(command.Dir, withPid(c.file))
			g := read(t, path)
			if links := len(g.instancesOf("Full")); links < 60_000 || g.Gzipped != strings.HasSuffix(path, ".gz") {
				t.Errorf("%d links, gzipped %v", links, g.Gzipped)
			}
			if info, _ := os.Stat(path); info.Mode().Perm() != private || !strings.Contains(result.Stdout, fmt.Sprint("[", info.Size(), " bytes")) {
				t.Errorf("the file has mode %v and %d bytes: %s", info.Mode(), info.Size(), result.Stdout)
			}
		})
	}
}
