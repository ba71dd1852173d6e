package javagen

import (
	"fmt"
	"slices"
	"strings"
)

// fieldType is a type that a field of a value class may have. In its templates # stands for the field.
type fieldType struct {
	name string
	// symbol is that of its expressions, or of phrases for them.
	symbol string
	// ofInt makes one of the int #, and digest a long of the field.
	ofInt, digest string
	// vague says that == and equals may disagree on it.
	vague bool
}

var fieldTypes = []fieldType{
	{"byte", "B", "(byte) #", "#", false},
	{"boolean", "Z", "(# & 2) == 0", "(# ? 1 : 0)", false},
	{"short", "S", "(short) -#", "#", false},
	{"char", "C", "(char) (# * 999)", "#", false},
	{"int", "I", "#", "#", false},
	{"int", "I", "# >> 2", "#", false},
	{"long", "J", "# * 0x100000003L", "#", false},
	{"long", "J", "(long) (# & 1)", "#", false},
	{"float", "F", "# / 2f", "Common.hash((double) #)", true},
	{"double", "D", "# / 4.0", "Common.hash(#)", true},
	{"Colour", "colour", "Travel.COLOURS[# & 3]", "Travel.ordinal(#)", false},
	{"String", "word", "Travel.WORDS[# & 3]", "(# == null ? -1 : #.length())", false},
	{"Node", "N", "Common.root", "#.i", false},
	{"Object", "O", "(Object) null", "Travel.key(#)", true},
	{"Long", "BJ", "(Long) (# * 0x7000000000L)", "#", true},
	{"Integer", "BI", "(Integer) #", "#", true},
}

// shape is a random value class. Its name is also its symbol.
type shape struct {
	name   string
	fields []fieldType
	vague  bool
}

func (s *shape) asField(nullable bool) fieldType {
	if nullable {
		return fieldType{s.name, "maybe" + s.name, "(# % 3 == 0 ? null : " + s.name + ".of(#))", "Common.hash((Object) #)", s.vague}
	}
	return fieldType{s.name, s.name, s.name + ".of(#)", "Common.hash((Object) #)", s.vague}
}

func (g *generator) newShape(older []*shape) *shape {
	const primitives = 8
	s := &shape{name: fmt.Sprint("W", len(older))}
	choices := pick(g, [][]fieldType{fieldTypes, fieldTypes, fieldTypes, fieldTypes[:primitives], fieldTypes[:primitives/2], fieldTypes[primitives-2 : primitives]})
	for range pick(g, []int{0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 5, 9, 12}) {
		f := pick(g, choices)
		if len(older) > 0 && g.chance(20) {
			if inner := pick(g, older); len(inner.fields) <= 4 {
				f = inner.asField(g.chance(50))
			}
		}
		s.fields, s.vague = append(s.fields, f), s.vague || f.vague
	}
	return s
}

// each joins what text makes of the fields, which are named f0, f1 and so on.
func (s *shape) each(separator string, text func(name string, f fieldType) string) string {
	var parts []string
	for i, f := range s.fields {
		parts = append(parts, text(fmt.Sprint("f", i), f))
	}
	return strings.Join(parts, separator)
}

func fill(template, text string) string { return strings.ReplaceAll(template, "#", text) }

func (g *generator) shapeSource(s *shape) string {
	members := []string{
		"static # of(int k) { return new #(" + s.each(", ", func(_ string, f fieldType) string { return fill(f.ofInt, "k") }) + "); }",
		"static # or(# first, # second) { return first == null ? second : first; }",
		"static synchronized # locked(int k) { return of(k); }",
		"# copy() { return new #(" + s.names() + "); }",
		"# blend(# other) { return new #(" + s.each(", ", func(name string, _ fieldType) string { return pick(g, []string{"", "other."}) + name }) + "); }",
		"# choose(# other, int k) { if (k < 0) return this; # both = blend(other); return (k & 1) == 0 ? both : other; }",
		"# checked(boolean bad) { if (bad) throw new Failure(2); return this; }",
		"# called() { for (int k = 0; k < 1; k++) Common.si++; return copy(); }",
		"public long digest() { long sum = 7; " + s.each("", func(name string, f fieldType) string {
			return "sum = Common.mix(sum, " + fill(f.digest, name) + "); "
		}) + "return sum; }",
		"public long key() { return " + s.each("", func(name string, f fieldType) string {
			if f.symbol != "I" && f.symbol != "J" && f.symbol != "B" {
				return ""
			}
			return name + " + "
		}) + "2; }",
	}
	for i, f := range s.fields {
		members = append(members, fmt.Sprintf("# withf%d(%s f%[1]d) { return new #(%[3]s); }", i, f.name, s.names()))
	}
	head := pick(g, []string{"", "", "@LooselyConsistent "}) + "@ValueClass "
	if g.chance(60) {
		head += "record #(" + s.parameters() + ") implements Shape {\n    # { " + g.check(s) + " }"
	} else {
		head = g.classHead(s, head)
	}
	return fill("\n"+head+"\n    "+strings.Join(members, "\n    ")+"\n}\n", s.name)
}

func (s *shape) names() string {
	return s.each(", ", func(name string, _ fieldType) string { return name })
}

func (s *shape) parameters() string {
	return s.each(", ", func(name string, f fieldType) string { return f.name + " " + name })
}

// check returns a statement for a constructor, which may branch, throw or have an effect.
func (g *generator) check(s *shape) string {
	i := slices.IndexFunc(s.fields, func(f fieldType) bool { return f.symbol == "I" })
	if i < 0 || g.chance(30) {
		return ""
	}
	checks := list(`if (# == 65535 + 77) throw new Failure(3);  if (# < -5) # = -#;  # += 1000 / (# - 131);  if (# > 9) Common.si++;`)
	return fill(pick(g, checks), fmt.Sprint("f", i))
}

// classHead starts a class that does what a record would, and inherits some of its fields.
func (g *generator) classHead(s *shape, annotations string) string {
	inherited := &shape{fields: s.fields[:g.IntN(len(s.fields)+1)/2]}
	var fields, stores [2]string
	for i, f := range s.fields {
		own := min(max(i+1-len(inherited.fields), 0), 1)
		fields[own] += fmt.Sprintf("    final %s f%d;\n    final %[1]s f%[2]d() { return f%[2]d; }\n", f.name, i)
		stores[own] += fmt.Sprintf("this.f%d = f%[1]d; ", i)
	}
	return annotations + "abstract class Above# {\n" + fields[0] + "    Above#(" + inherited.parameters() + ") { " + stores[0] + "}\n}\n\n" +
		annotations + "final class # extends Above# implements Shape {\n" + fields[1] +
		"    #(" + s.parameters() + ") { super(" + inherited.names() + "); " + stores[1] + g.check(s) + " }\n" +
		"    public boolean equals(Object any) { return any instanceof # other" +
		s.each("", func(name string, _ fieldType) string { return fill(" && Objects.equals(#, other.#)", name) }) + "; }"
}

// holders is the source of the classes that have each kind of container for each shape.
func holders(shapes []*shape) string {
	each := func(template string) (text string) {
		for _, s := range shapes {
			text += fill(template, s.name)
		}
		return text
	}
	return "\nclass Holder {\n" + each(`    # plain#, sparse#;
    volatile # shared#;
    final # fixed#;
    @NullRestricted # strict#;
`) + "\n    Holder(int k) {\n" + each(`        fixed# = strict# = #.of(k);
`) + each(`        plain# = shared# = #.of(k + 1);
`) + "    }\n}\n\nclass Shapes extends Travel {\n    static Holder holder;\n    static Object[][] arrays;\n" + each(`    static # static#;
    static #[] full#, sparse#;
    static Cell<#> cell#;
    static List<#> list#;
    static final Species<Cell<#>> CELL# = Species.of(Cell.class, #.class);
    static final Species<Duo<#>> DUO# = Species.of(Duo.class, #.class);
    static final VarHandle PLAIN# = find(Holder.class, "plain#", #.class);
`) + `
    static void resetShapes(int n) {
        holder = new Holder(n & 63);
` + each(`        static# = #.of(n & 31);
        full# = new #[2 * LENGTH];
        sparse# = new #[2 * LENGTH];
        for (int k = 0; k < full#.length; k++) full#[k] = #.of(k - 3);
        for (int k = 0; k < LENGTH; k += 2) sparse#[k] = full#[k];
        (cell# = CELL#.newInstance()).value = static#;
        (list# = FlatList.create(#.class)).addAll(List.of(static#, full#[0]));
`) + "        arrays = new Object[][] {" + each("full#, sparse#, ") + `};
    }

    static long shapesState() {
        long sum = kept();
        for (Object[] array : arrays) for (Object element : array) sum = mix(sum, hash(element));
` + each(`        for (Object it : new Object[] {static#, holder.plain#, holder.sparse#, holder.shared#, holder.strict#, cell#.value, list#.get(1)}) sum = mix(sum, hash(it));
`) + `        return sum;
    }

    static void drive(String name, int rounds, Case c) {
        resetMore = Shapes::resetShapes;
        moreState = Shapes::shapesState;
        Common.drive(name, rounds, c);
    }
}
`
}
