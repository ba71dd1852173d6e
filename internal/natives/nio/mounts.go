package nio

import (
	"os"
	"strings"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

// mountTable is a file such as /proc/mounts, read whole, with a position in it.
type mountTable struct{ all, rest string }

type mountTables struct{ open posix.Table[mountTable] }

func (t *mountTable) line() (line string, ok bool) {
	ok = t.rest != ""
	line, t.rest, _ = strings.Cut(t.rest, "\n")
	return line, ok
}

// entry returns the device, folder, type and options of the next mount, or nil at the end.
func (t *mountTable) entry() []string {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`, `\\`, `\`)
	for line, ok := t.line(); ok; line, ok = t.line() {
		fields := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' })
		if len(fields) < 4 || fields[0][0] == '#' {
			continue
		}
		for i, field := range fields {
			if strings.Contains(field, `\`) {
				fields[i] = unescape.Replace(field)
			}
		}
		return fields[:4]
	}
	return nil
}

func (m *mountTables) methods() java.Methods {
	return java.Methods{
		"setmntent0": func(e *java.Env, a java.Args) java.Value {
			content := string(must(e, func() ([]byte, error) { return os.ReadFile(pathAt(a, 0)) }))
			return java.Long(m.open.Add(&mountTable{content, content}))
		},
		"getlinelen": func(e *java.Env, a java.Args) java.Value {
			if line, ok := m.open.Get(e, a.Long(0)).line(); ok {
				return java.Int(len(line) + 1)
			}
			return java.Int(-1)
		},
		"rewind": func(e *java.Env, a java.Args) java.Value {
			table := m.open.Get(e, a.Long(0))
			table.rest = table.all
			return java.Void
		},
		"getmntent0": func(e *java.Env, a java.Args) java.Value {
			fields := m.open.Get(e, a.Long(0)).entry()
			if fields == nil {
				return java.Int(-1)
			}
			for i, name := range [...]string{"name", "dir", "fstype", "opts"} {
				e.Set(a.Object(1), name, posix.NewBytes(e, fields[i]).Value())
			}
			return java.Int(0)
		},
		"endmntent": func(e *java.Env, a java.Args) java.Value {
			m.open.Take(e, a.Long(0))
			return java.Void
		},
	}
}
