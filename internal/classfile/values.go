package classfile

import "slices"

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

// IsLoadable reports whether the LoadableDescriptors attribute lists a field descriptor.
func (f *File) IsLoadable(descriptor string) bool {
	return f.HasValueFeatures() && slices.ContainsFunc(f.IndexesAttribute(f.Attributes, "LoadableDescriptors"), func(i Index) bool {
		return f.UTF8(i) == descriptor
	})
}
