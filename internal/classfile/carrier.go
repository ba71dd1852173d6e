package classfile

// The marks of class files with Q and U types: see docs/q-and-u.md.
const (
	// CarrierAttribute is the class attribute that makes such a file. It holds CarrierVersion in two bytes.
	CarrierAttribute = "UniversalCarrier"
	CarrierVersion   = 1

	// ItemQ and ItemU are the tags of stack map entries. The index of a Class constant follows them.
	ItemQ = 9
	ItemU = 10

	// UniversalArray is the one array type whose component is a Q or U type.
	UniversalArray = "[Ujava/lang/Object;"
)

// IsCarried reports whether a descriptor starts with a Q or U type.
func IsCarried(descriptor string) bool { return descriptor[0] == 'Q' || descriptor[0] == 'U' }

// HasCarriers reports whether f may use Q and U types. Older files ignore the attribute.
func (f *File) HasCarriers() bool {
	return f.HasValueFeatures() && f.Attribute(f.Attributes, CarrierAttribute) != nil
}
