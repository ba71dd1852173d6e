package jimage

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zlib"

	"github.com/tare-vm/tare/internal/jdk"
)

// builder writes small images.
type builder struct {
	strings, locations, contents []byte
	names                        []string
	offsets                      []uint32
}

func (b *builder) str(s string) uint32 {
	b.strings = append(append(b.strings, s...), 0)
	return uint32(len(b.strings) - len(s) - 1)
}

// add stores a resource that is size bytes long once it is expanded.
func (b *builder) add(module, name string, stored []byte, size int) {
	at := location{moduleName: uint64(b.str(module)), baseName: uint64(b.str(name)), contentOffset: uint64(len(b.contents)), uncompressedSize: uint64(size)}
	if size != len(stored) {
		at[compressedSize] = uint64(len(stored))
	}
	b.names, b.offsets = append(b.names, "/"+module+"/"+name), append(b.offsets, uint32(len(b.locations)))
	for kind := moduleName; kind < attributeCount; kind++ {
		b.locations = binary.BigEndian.AppendUint16(append(b.locations, byte(kind<<3|1)), uint16(at[kind]))
	}
	b.locations, b.contents = append(b.locations, endOfLocation), append(b.contents, stored...)
}

func (b *builder) layer(compressor string, data []byte, expanded int) []byte {
	header := order.AppendUint64(order.AppendUint64(words(layerMagic), uint64(len(data))), uint64(expanded))
	return slices.Concat(header, words(b.str(compressor), 0), []byte{1}, data)
}

func (b *builder) zip(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.layer("zip", out.Bytes(), len(data))
}

func words(values ...uint32) (out []byte) {
	for _, v := range values {
		out = order.AppendUint32(out, v)
	}
	return out
}

// image lays the file out, with one seed for every name: the first under which none collide.
func (b *builder) image() []byte {
	slots := uint32(len(b.names))
	for seed := uint32(1); ; seed++ {
		offsets, used := make([]uint32, slots), map[uint32]bool{}
		for i, name := range b.names {
			slot := hash(seed, name) % slots
			offsets[slot], used[slot] = b.offsets[i], true
		}
		if len(used) == len(b.names) {
			header := words(imageMagic, imageVersion, 0, slots, slots, uint32(len(b.locations)), uint32(len(b.strings)))
			return slices.Concat(header, bytes.Repeat(words(seed), int(slots)), words(offsets...), b.locations, b.strings, b.contents)
		}
	}
}

const classHead = "\xca\xfe\xba\xbe\x00\x00\x00\x3d\x00\x06"

var sampleResources = map[Entry]string{
	{"m", "p/Plain.class"}:   "plain",
	{"m", "empty.txt"}:       "",
	{"m", "p/Zipped.class"}:  strings.Repeat("zipped ", 40),
	{"n", "q/Compact.class"}: classHead + "\x01\x00\x04name" + "\x01\x00\x0c(Lp/A;ILB;)V" + "\x0512345678" + "\x01\x00\x01x" + "tail",
}

func sampleImage() []byte {
	b := &builder{strings: []byte{0}}
	b.add("m", "p/Plain.class", []byte("plain"), 5)
	b.add("m", "empty.txt", nil, 0)
	zipped := sampleResources[Entry{"m", "p/Zipped.class"}]
	b.add("m", "p/Zipped.class", b.zip([]byte(zipped)), len(zipped))
	short := func(s string) []byte { return binary.BigEndian.AppendUint16(nil, 0xc000|uint16(b.str(s))) }
	compact := slices.Concat([]byte(classHead), binary.BigEndian.AppendUint32([]byte{tagSharedString}, b.str("name")),
		[]byte{tagSharedDescriptor}, short("(L;IL;)V"), []byte{0xa0 | 8}, short("p"), short("A"), short(""), short("B"),
		[]byte("\x0512345678"+"\x01\x00\x01x"+"tail"))
	size := len(sampleResources[Entry{"n", "q/Compact.class"}])
	b.add("n", "q/Compact.class", b.zip(b.layer("compact-cp", compact, size)), size)
	b.add(packagesFolder, "p", words(1, b.str("n"), 0, b.str("m")), 16)
	return b.image()
}

func openBytes(data []byte) (*Image, error) {
	return newImage("sample", bytes.NewReader(data), uint64(len(data)))
}

func TestSample(t *testing.T) {
	data, path := sampleImage(), filepath.Join(t.TempDir(), "modules")
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	m, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	count := 0
	for entry, err := range m.All() {
		got, readErr := m.Resource(entry.Module, entry.Name)
		if want, ok := sampleResources[entry]; err != nil || readErr != nil || !ok || got == nil || string(got) != want {
			t.Errorf("%v is %q, %v, %v, want %q", entry, got, err, readErr, want)
		}
		count++
	}
	if count != len(sampleResources) {
		t.Errorf("All gave %d resources, want %d", count, len(sampleResources))
	}
	for _, absent := range []Entry{{"m", "p/Other.class"}, {"n", "p/Plain.class"}, {packagesFolder, "p"}, {"", ""}} {
		if got, err := m.Resource(absent.Module, absent.Name); got != nil || err != nil {
			t.Errorf("%v is %q, %v, want nothing", absent, got, err)
		}
	}
	if m.ModuleOf("p") != "m" || m.ModuleOf("other") != "" {
		t.Errorf("the modules of p and other are %q and %q", m.ModuleOf("p"), m.ModuleOf("other"))
	}
	if !bytes.Equal(m.Mapping(), data) {
		t.Error("the mapping differs from the file")
	}
}

// readAll returns the first error in reading every resource of an image.
func readAll(data []byte) error {
	m, err := openBytes(data)
	if err != nil {
		return err
	}
	m.ModuleOf("p")
	for entry, err := range m.All() {
		if err == nil {
			_, err = m.Resource(entry.Module, entry.Name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func TestTruncatedImagesAreDamaged(t *testing.T) {
	data := sampleImage()
	for size := range len(data) - 16 { // the last 16 bytes are not a resource
		if err := readAll(data[:size]); !errors.Is(err, ErrDamaged) {
			t.Fatalf("the first %d bytes give %v", size, err)
		}
	}
}

func FuzzImage(f *testing.F) {
	f.Add(sampleImage())
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := readAll(data); err != nil && err.Error() == "" {
			t.Error("an error has no message")
		}
	})
}

func open(t testing.TB, path string) *Image {
	t.Helper()
	m, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func TestInstalledImages(t *testing.T) {
	for _, j := range jdk.Installed() {
		m := open(t, j.ImagePath())
		for pkg, want := range map[string]string{"java/lang": "java.base", "java/sql": "java.sql", "sun/reflect": "jdk.unsupported", "java": "", "java.lang": ""} {
			if got := m.ModuleOf(pkg); got != want {
				t.Errorf("JDK %d: %s is in %q, want %q", j.Release, pkg, got, want)
			}
		}
		if data, err := m.Resource("java.base", "java/lang/Object.class"); err != nil || !bytes.HasPrefix(data, []byte(classHead[:4])) {
			t.Errorf("JDK %d: Object is %.8q, %v", j.Release, data, err)
		}
	}
}

// TestCompressedImages compares what jlink compressed with the image that it started from.
func TestCompressedImages(t *testing.T) {
	if testing.Short() {
		t.Skip("runs jlink")
	}
	for _, j := range jdk.Installed() {
		plain := open(t, j.ImagePath())
		for _, level := range []string{"1", "2"} { // compact-cp and zip
			home := filepath.Join(t.TempDir(), "runtime")
			jlink := exec.Command(filepath.Join(j.Home, "bin", "jlink"), "-J-XX:TieredStopAtLevel=1", "--add-modules=java.base", "--compress="+level, "--output="+home)
			if out, err := jlink.CombinedOutput(); err != nil {
				t.Skipf("jlink: %v\n%s", err, out)
			}
			m, compared := open(t, filepath.Join(home, "lib", "modules")), 0
			for entry, err := range m.All() {
				got, readErr := m.Resource(entry.Module, entry.Name)
				if err != nil || readErr != nil {
					t.Fatal(err, readErr)
				}
				if strings.HasPrefix(entry.Name, "java/util/") { // jlink generates some classes elsewhere
					if want, _ := plain.Resource(entry.Module, entry.Name); !bytes.Equal(got, want) {
						t.Fatalf("JDK %d, level %s: %s differs", j.Release, level, entry.Name)
					}
					compared++
				}
			}
			if compared < 1000 {
				t.Errorf("JDK %d, level %s: only %d classes in java/util", j.Release, level, compared)
			}
		}
	}
}
