package options

import (
	"io"
	"slices"
	"strings"
)

// Spelling is one way to write an option.
type Spelling struct {
	Name string
	// Joined says that a value follows in the same argument, as after -Xmx and -XX:ValueClasses=.
	Joined bool
	// Needs says what the next argument is, if the option takes that.
	Needs string
}

// Catalog lists the launcher's options and the VM flags that have an effect, from the parser's own tables.
func Catalog() (all []Spelling) {
	for _, o := range new(commandParser).launcherOptions() {
		for name := range strings.FieldsSeq(o.names) {
			all = append(all, Spelling{Name: name, Needs: o.needs})
		}
	}
	p := newParser(io.Discard)
	for _, f := range p.effectiveFlags() {
		name, joined := strings.CutSuffix(f.name, "*")
		if name != "-XX:" && !slices.ContainsFunc(all, func(s Spelling) bool { return s.Name+"=" == name }) {
			all = append(all, Spelling{Name: name, Joined: joined})
		}
	}
	for _, s := range p.settings() {
		if s.kind == onOff {
			all = append(all, Spelling{Name: "-XX:+" + s.name}, Spelling{Name: "-XX:-" + s.name})
		} else {
			all = append(all, Spelling{Name: "-XX:" + s.name + "=", Joined: true})
		}
	}
	return all
}
