package class

import (
	"iter"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
)

// The annotations of package tare.lang.
const (
	ValueAnnotation      = "Ltare/lang/ValueClass;"
	looseAnnotation      = "Ltare/lang/LooselyConsistent;"
	restrictedAnnotation = "Ltare/lang/NullRestricted;"
	excludesAnnotation   = "Ltare/lang/Excludes;"
)

// IdentityException is thrown where a value is used as if it had identity.
const IdentityException = "java/lang/IdentityException"

// maxCarried is the size of the largest value that a thread keeps in its storage.
const maxCarried = 512

// ValueConfig says which classes are value classes, and how they are held.
type ValueConfig struct {
	// Named and Loose hold internal names, which Tentative may follow, or packages followed by /*.
	Named, Loose                 []string
	FlattenFields, FlattenArrays bool
	// Immediates lets small values ride in references.
	Immediates bool
	// Carry lets values lie in a thread's storage.
	Carry bool
	Model container.Model
	// IsAnnotated reports whether the class that a holder would find under a name has ValueAnnotation,
	// without loading it. It may miss some.
	IsAnnotated func(holder *classfile.File, source, name string) bool
	// IsEnum is the same for enums. If it is nil, containers hold enum constants as references.
	IsEnum func(source, name string) bool
	// Compile, if set, gives a flat container its Reader and Writer.
	Compile func(owner *Class, c *Container)
	// CompileTable, set with Compile, gives the record of a class a Reader and a Writer for the fields that vary.
	CompileTable func(c *Class, fields []*Field)
	// Warn hears of each class that a wildcard matches in vain.
	Warn func(string)
	// OnLayout, if set, hears of each class with fields, and of each array class of values.
	OnLayout func(*Class)
}

// previewValues lists the classes that JEP 401 makes value classes.
var previewValues = [...]string{
	"java/lang/Boolean", "java/lang/Byte", "java/lang/Character", "java/lang/Short", "java/lang/Integer", "java/lang/Long",
	"java/lang/Float", "java/lang/Double", "java/lang/Number", "java/lang/Record",
	"java/util/Optional", "java/util/OptionalInt", "java/util/OptionalLong", "java/util/OptionalDouble",
	"java/time/Duration", "java/time/Instant", "java/time/LocalDate", "java/time/LocalDateTime", "java/time/LocalTime",
	"java/time/MonthDay", "java/time/OffsetDateTime", "java/time/OffsetTime", "java/time/Period", "java/time/Year",
	"java/time/YearMonth", "java/time/ZonedDateTime", "java/time/chrono/HijrahDate", "java/time/chrono/JapaneseDate",
	"java/time/chrono/MinguoDate", "java/time/chrono/ThaiBuddhistDate", "java/time/chrono/ChronoLocalDateImpl",
}

// Tentative follows a name that stands for its class only if that qualifies, as a wildcard does.
const Tentative = "?"

// IsPreviewValue reports whether --enable-preview makes a class of the library a value class.
func IsPreviewValue(name string) bool { return slices.Contains(previewValues[:], name) }

// Spells reports whether a name from a flag, with slashes for its dots, is that of a class. A nested class may be
// written as in source code, which spares users the quoting of $ in a shell.
func Spells(spelling, name string) bool {
	if len(spelling) != len(name) {
		return false
	}
	for i := range len(name) {
		if spelling[i] != name[i] && (spelling[i] != '/' || name[i] != '$') {
			return false
		}
	}
	return true
}

// Readings yields the internal names that a name with slashes may stand for: each one from the right may be that of a nested class.
func Readings(spelling string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for try := spelling; yield(try); {
			at := strings.LastIndexByte(try, '/')
			if at < 0 {
				return
			}
			try = try[:at] + "$" + try[at+1:]
		}
	}
}

// AnyReading reports whether one of the Readings of a name exists.
func AnyReading(spelling string, exists func(name string) bool) bool {
	for name := range Readings(spelling) {
		if exists(name) {
			return true
		}
	}
	return false
}

// Misnamed returns the warning for one of the Spellings that no class has.
func Misnamed(spelling string) string {
	return "the flags name " + Dotted(spelling) + " as a value class, but there is no such class"
}

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if prefix, isWildcard := strings.CutSuffix(pattern, "*"); isWildcard {
			return strings.HasPrefix(name, prefix) && !strings.Contains(name[len(prefix):], "/")
		}
		return Spells(strings.TrimSuffix(pattern, Tentative), name)
	})
}

// Insists reports whether a flag names a class outright, so that it is an error if the class does not qualify.
func (v *ValueConfig) Insists(name string) bool {
	spells := func(pattern string) bool { return Spells(pattern, name) }
	return slices.ContainsFunc(v.Named, spells) || slices.ContainsFunc(v.Loose, spells)
}

// Spellings returns what the flags hold besides wildcards, once each and without Tentative.
func (v *ValueConfig) Spellings() (names []string) {
	for _, pattern := range slices.Concat(v.Named, v.Loose) {
		if name := strings.TrimSuffix(pattern, Tentative); !strings.HasSuffix(name, "*") && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Asks reports whether -XX:ValueClasses or -XX:LooseValueClasses matches a class.
func (v *ValueConfig) Asks(name string) bool { return matches(v.Named, name) || matches(v.Loose, name) }

// mayBeValue reports whether the flags ask for a class to be a value class.
func (r *Registry) mayBeValue(name string) bool {
	return r.Values.Asks(name) || r.Preview && IsPreviewValue(name)
}

// classify decides whether c is a value class.
func (c *Class) classify(trusted bool) error {
	r := c.registry
	if c.File.DeclaresValue() {
		if c.Super != nil && c.Super.Super != nil && !c.Super.IsValue {
			return Errorf(IncompatibleClassChangeError, "value class %s cannot inherit from identity class %s", c, c.Super)
		}
		c.IsValue = true
		return nil
	}
	annotated := !trusted && c.File.HasAnnotation(c.File.Attributes, ValueAnnotation)
	if c.Hidden && !annotated || c.Super == nil || !annotated && !r.mayBeValue(c.Name) {
		return nil
	}
	switch reason := c.Disqualification(); {
	case reason == "":
		c.IsValue = true
	case annotated || r.Values.Insists(c.Name):
		return Errorf(IncompatibleClassChangeError, "%s cannot be a value class: %s", c, reason)
	case !c.IsInterface() && !IsPreviewValue(c.Name):
		r.Values.Warn(c.String() + " is not made a value class: " + reason)
	}
	return nil
}

// Disqualification says why a class from an ordinary class file cannot be a value class, or gives "".
func (c *Class) Disqualification() string {
	switch {
	case c.IsInterface():
		return "it is an interface"
	case c.Flags.Has(classfile.Enum):
		return "it is an enum"
	case !c.Flags.Has(classfile.Final | classfile.Abstract):
		return "it is not final"
	}
	for k := c; k.Super != nil; k = k.Super {
		for _, f := range k.File.Fields {
			switch name := k.File.UTF8(f.Name); {
			case f.Flags.Has(classfile.Static):
			case !f.Flags.Has(classfile.Final):
				return "its field " + name + " is not final"
			case k != c && !k.IsValue:
				return "it inherits the field " + name + " from " + k.String() + ", which is not an abstract value class"
			}
		}
		if name := k.locker(); name != "" {
			return "its method " + name + " locks this"
		}
		if k != c && !k.Flags.Has(classfile.Abstract) {
			return "its superclass " + k.String() + " is not abstract"
		}
	}
	return c.leak()
}

// describeValue sums up the fields of a value class for its containers.
func (c *Class) describeValue() {
	r := c.registry
	loose := matches(r.Values.Loose, c.Name) || c.File.HasAnnotation(c.File.Attributes, looseAnnotation) || c.File.DeclaresLoose()
	c.Value = container.NewValue(c.leaves, loose)
	for i := range c.Fields {
		if f := &c.Fields[i]; !f.IsStatic() && f.Kind == classfile.Long {
			c.Value = c.excluding(c.Value, f)
		}
	}
	c.choosePacking()
	c.Carried = r.Values.Carry && c.layout.End <= maxCarried
	c.Record.RefWords = c.refWords()
	if _, packsLarge := r.Heap.Pack(0, -SmallWord); !c.HasImmediates() {
		c.Record.Traits |= NeverPacked
	} else if c.Packing != nil && c.Packing.Checked && !packsLarge {
		c.Record.Traits |= PackedIfSmall
	}
	r.HasValues.Store(1)
	r.breakPromise(&r.NoValues)
}

func (c *Class) refWords() (words uint32) {
	const wordSize, reach = 4, 32
	for _, leaf := range c.leaves {
		if leaf.Ref && c.layout.End > wordSize*reach {
			return FarRefWords
		} else if leaf.Ref {
			words |= (1<<(leaf.Size/wordSize) - 1) << (leaf.Offset / wordSize)
		}
	}
	return words
}

// excluding returns v with the restriction that a field of c declares, if v is one 64-bit number.
func (c *Class) excluding(v *container.Value, f *Field) *container.Value {
	excluded, found := c.File.AnnotationNumber(f.Attributes, excludesAnnotation)
	if !found || len(v.Leaves) != 1 || v.Leaves[0].Size != 8 || v.Leaves[0].Ref {
		return v
	}
	restricted := *v
	restricted.Excludes = &excluded
	return &restricted
}

// MayHoldValue reports whether a value can be of type c.
func (c *Class) MayHoldValue() bool {
	return !c.IsArray() && (c.IsValue || c.Super == nil || c.Flags.Has(classfile.Interface|classfile.Abstract))
}

// MayHoldValue is the same for the type of a field, which need not be loaded.
func (f *Field) MayHoldValue() bool {
	if f.Descriptor[0] != 'L' {
		return false
	}
	t := f.Class.Loader.LoadedType(f.Descriptor)
	return t == nil || t.MayHoldValue()
}

// CarriesNew reports whether an instance of t that the code of c makes starts in the thread's storage. JDK 17
// deserializes by having an accessor return a blank value and filling that in later, which a copy would miss.
func (c *Class) CarriesNew(t *Class) bool { return t.Carried && !c.unchecked }
