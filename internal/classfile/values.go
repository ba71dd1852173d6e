package classfile

// The version of class files with value classes (JEP 401), and the minor version of any preview.
const (
	ValueMajor   = 72
	PreviewMinor = 0xffff
)

// The flags of class files with value classes.
const (
	Identity   Flags = 0x0020
	StrictInit Flags = 0x0800
)

// HasValueFeatures reports whether the rules of JEP 401 apply to f.
func (f *File) HasValueFeatures() bool { return f.Major == ValueMajor && f.Minor == PreviewMinor }

// DeclaresValue reports whether f says that it is a value class.
func (f *File) DeclaresValue() bool { return f.HasValueFeatures() && !f.Flags.Has(Identity|Interface) }

// IsStrict reports whether a field of f must be assigned before it is read. Older files ignore the flag.
func (f *File) IsStrict(field Member) bool {
	return f.HasValueFeatures() && field.Flags.Has(StrictInit)
}

// LoadableDescriptors returns the field descriptors whose classes f allows to be loaded early.
func (f *File) LoadableDescriptors() map[string]bool {
	if !f.HasValueFeatures() {
		return nil
	}
	listed, seen := map[string]bool{}, map[Index]bool{}
	for _, i := range f.IndexesAttribute(f.Attributes, "LoadableDescriptors") {
		if !seen[i] {
			seen[i], listed[f.UTF8(i)] = true, true
		}
	}
	return listed
}

// DeclaresNullRestricted reports whether a field has the JDK's own annotation for that, in a file where it counts.
func (f *File) DeclaresNullRestricted(field Attributes) bool {
	return f.HasValueFeatures() && f.HasAnnotation(field, "Ljdk/internal/vm/annotation/NullRestricted;")
}

// DeclaresLoose reports whether f has the JDK's own annotation that lets its values tear.
func (f *File) DeclaresLoose() bool {
	return f.HasValueFeatures() && f.HasAnnotation(f.Attributes, "Ljdk/internal/vm/annotation/LooselyConsistentValue;")
}

// valueMembers applies the rules that JEP 401 adds for fields and methods.
func (c *checker) valueMembers() {
	if !c.HasValueFeatures() {
		return
	}
	for _, m := range c.Fields {
		switch {
		case c.DeclaresValue() && !m.Flags.Has(Static) && m.Flags&(Final|StrictInit) != Final|StrictInit:
			c.fail("Illegal field modifiers 0x%X: field %s of a value class must be final and strict", uint16(m.Flags), c.UTF8(m.Name))
		case !c.IsStrict(m) && c.DeclaresNullRestricted(m.Attributes):
			c.fail("Null-restricted field %s must be strict", c.UTF8(m.Name))
		}
	}
	for _, m := range c.Methods {
		if c.DeclaresValue() && m.Flags&(Static|Synchronized) == Synchronized {
			c.fail("Method %s has illegal modifiers 0x%X: a value cannot be locked", c.UTF8(m.Name), uint16(m.Flags))
		}
	}
}

func (c *checker) loadableDescriptors(r *Reader) {
	if !c.HasValueFeatures() {
		r.Bytes(r.Left())
		return
	}
	for range r.Count(2) {
		i := r.Index()
		if c.expect(i, TagUTF8, "LoadableDescriptors descriptor_index %d has bad constant type"); !c.is(i, fieldDescriptor) {
			c.fail(`LoadableDescriptors has illegal field descriptor "%s"`, c.UTF8(i))
		}
	}
}
