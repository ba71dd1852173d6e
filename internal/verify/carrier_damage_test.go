package verify_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/assembly"
	"github.com/tare-vm/tare/internal/bytecode"
	cf "github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/javatest"
	"github.com/tare-vm/tare/internal/lower"
	"github.com/tare-vm/tare/internal/proptest"
)

// carrierSeeds returns the classes with Q and U types of the tests and the example, and lets w find them.
func carrierSeeds(t testing.TB, w *world) (seeds [][]byte) {
	var sources []assembly.Source
	for _, folder := range []string{"tests/testdata/carriers", "examples/sortedmap"} {
		paths, _ := filepath.Glob(filepath.Join("../..", folder, "*"+assembly.Extension))
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			sources = append(sources, assembly.Source{Name: path, Text: text})
		}
	}
	classes, err := assembly.Assemble(func(name string) ([]byte, error) { return w.image.Resource("java.base", name+".class") }, sources...)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range classes {
		if f, err := cf.Parse(c.Data); err == nil && f.HasCarriers() {
			seeds = append(seeds, c.Data)
		}
		w.extra[c.Name] = c.Data
	}
	return seeds
}

// damage changes one byte, mostly to what means something else to Q and U types.
func damage(data []byte, random *rand.Rand) {
	const headerSize, letters = 8, "LQU[;()IJV"
	at := headerSize + random.IntN(len(data)-headerSize)
	switch old := data[at]; random.IntN(6) {
	case 0:
		data[at] = byte(random.Uint32())
	case 1:
		data[at] = old + 1 - 2*byte(random.IntN(2))
	case 2:
		data[at] = []byte{0, cf.ItemQ, cf.ItemU}[random.IntN(3)]
	case 3:
		if next := slices.IndexFunc(data[at:], func(b byte) bool { return slices.Contains([]byte(letters), b) }); next >= 0 {
			data[at+next] = letters[random.IntN(len(letters))]
		}
	default:
		if next := slices.IndexFunc(data[at:], func(b byte) bool { return bytecode.Op(b).UsesCarrier() }); next >= 0 {
			data[at+next] = byte(bytecode.Ukind) + byte(random.IntN(int(bytecode.U2s-bytecode.Ukind)+1))
		}
	}
}

// A file is lowered before it is verified. Both must end in an error or a result, and the analyses
// that trust lowered code must digest all that passes both.
func TestCarrierFilesWithDamage(t *testing.T) {
	w := newWorld(t, javatest.JDKs(t)[0])
	seeds, verdicts := carrierSeeds(t, w), map[string]int{}
	proptest.Check(t, func(r *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
		kept := seeds[random.IntN(len(seeds))]
		for range 40 {
			data := slices.Clone(kept)
			damage(data, random)
			l, err := w.link(data)
			verdicts[verdict(err)]++
			if l.subject == nil || verdict(err) == "ClassFormatError" && l.subject.Check() != nil || !l.subject.HasCarriers() {
				continue
			}
			if _, refused := lower.File(l.subject); refused != nil && verdict(refused) != "ClassFormatError" {
				r.Fatalf("lowering fails with %T: %[1]v", refused)
			} else if refused == nil && err == nil {
				digestLowered(t, l.subject)
				kept = data // so that damage adds up
			}
		}
	})
	for _, want := range []string{"ok", "ClassFormatError", "VerifyError"} {
		if verdicts[want] == 0 {
			t.Errorf("no damage gives %s: %v", want, verdicts)
		}
	}
}
