package bytecode_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/javatest"
)

// HotSpot does not tell at which instruction it threw, so its message must be that of one in the method.
func TestNullMessagesAreHotSpots(t *testing.T) {
	j := javatest.JDKs(t)[0]
	source := filepath.Join(javatest.Root(t), "internal/bytecode/testdata/Nulls.java")
	for _, debug := range []string{"-g", "-g:none"} {
		dir := javatest.NewCompiler(j).Classes(t, javatest.Unit{Flags: []string{debug}, Sources: []string{source}})
		data, err := os.ReadFile(filepath.Join(dir, "Nulls.class"))
		if err != nil {
			t.Fatal(err)
		}
		f, err := classfile.Parse(data)
		if err != nil {
			t.Fatal(err)
		}
		wanted := map[string]string{}
		for line := range strings.Lines(javatest.HotSpot(j, "-cp", dir, "Nulls").Output(t)) {
			method, message, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
			wanted[method] = message
		}
		for _, m := range f.Methods {
			name := f.UTF8(m.Name)
			want, threw := wanted[name]
			if got := messages(f, m); strings.HasPrefix(name, "case") && (!threw || !slices.Contains(got, want)) {
				t.Errorf("javac %s, %s: HotSpot says %q, which is not in %q", debug, name, want, got)
			}
		}
	}
}

// messages returns the message of each instruction that takes an object.
func messages(f *classfile.File, m classfile.Member) (all []string) {
	code := f.Code(m)
	for pc := 0; pc < len(code.Bytes); pc += bytecode.Length(code.Bytes, pc) {
		if text := bytecode.NullMessage(f, m, code, pc); text != "" || bytecode.Op(code.Bytes[pc]) == bytecode.Invokespecial {
			all = append(all, text)
		}
	}
	return all
}
