package class

import (
	"errors"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/lower"
)

// carrierSource is what a class with Q and U types keeps of the file that it was defined from.
type carrierSource struct {
	file    *classfile.File
	origins [][]uint16
}

// HasCarriers reports whether the frames of the methods of c may hold tagged words: see ref.ObjectTag.
func (c *Class) HasCarriers() bool { return c.carriers != nil }

// checkCarrierVersion comes before the other checks, because another version may have other rules.
func checkCarrierVersion(name string, file *classfile.File) error {
	if !file.HasCarriers() {
		return nil
	}
	r := classfile.NewReader(file.Attribute(file.Attributes, classfile.CarrierAttribute))
	if version := r.U16(); version != classfile.CarrierVersion && !r.Failed() {
		return Errorf(UnsupportedClassVersionError, "%s uses version %d of Q and U types, and this version of Tare only recognizes version %d",
			name, version, classfile.CarrierVersion)
	}
	return nil
}

// lowerCarriers replaces a file with Q and U types by the one that runs. The flags cannot turn its verification off.
func (c *Class) lowerCarriers() error {
	if !c.File.HasCarriers() {
		return nil
	}
	lowered, err := lower.File(c.File)
	if err != nil {
		return Errorf(ClassFormatError, "%v in class file %s", err, c.Name)
	}
	c.File, c.carriers, c.verified = lowered.File, &carrierSource{c.File, lowered.Origins}, true
	c.registry.HasCarriers.Store(true)
	return nil
}

// sourceFile returns the file that the verifier must pass.
func (c *Class) sourceFile() *classfile.File {
	if c.carriers != nil {
		return c.carriers.file
	}
	return c.File
}

// attachOrigins lets lowered code find its lines and variables.
func (c *Class) attachOrigins() {
	if c.carriers == nil {
		return
	}
	for i, origin := range c.carriers.origins {
		if origin != nil {
			code := c.File.Code(c.Methods[i].Member())
			code.Origin = origin
			c.Methods[i].setBody(code)
		}
	}
}

// chooseUnboxedKind says what the instances of c are as values.
func (c *Class) chooseUnboxedKind() {
	kind := classfile.CarriesObject
	switch {
	case !c.registry.Preview:
	case c.Box != 0:
		kind = classfile.CarriesPrimitive
	case c.Value != nil:
		kind = classfile.CarriesValue
	case c.Loader.IsBoot() && c.Name == "java/lang/String", c.Loader.Privileged && c.File.HasAnnotation(c.File.Attributes, valueBasedAnnotation):
		kind = classfile.CarriesUnbox
	}
	c.Record.Unboxed = kind - classfile.CarriesObject
}

// UnboxedKind returns what ukind gives for an untagged reference to an instance of c.
func (c *Class) UnboxedKind() classfile.CarrierKind {
	return c.Record.Unboxed + classfile.CarriesObject
}

// IsInternal reports whether m has Q or U types, or serves their instructions. Reflection does not show it.
func (m *Method) IsInternal() bool {
	return m.Class.HasCarriers() && lower.IsInternal(m.Name, m.Descriptor)
}

// LibraryDescriptor returns the descriptor of m with L types for its Q and U types.
func (m *Method) LibraryDescriptor() string { return lower.Boxed(m.Descriptor) }

// servesCarriers reports whether m stands for a part of an instruction or of a call, so that stack traces leave it out.
func (m *Method) servesCarriers() bool {
	c := m.Class
	if c.carriers == nil {
		return c.Name == lower.Helpers && c.Loader.IsBoot()
	}
	for i := len(c.carriers.origins); i < len(c.Methods); i++ {
		if m == &c.Methods[i] {
			return true
		}
	}
	return false
}

// explainMaker words a failure to resolve a method of owner in terms of the instruction that calls it, if that makes a value.
func (c *Class) explainMaker(err error, owner *Class, name, descriptor string) error {
	failure, isLinkage := errors.AsType[*Error](err)
	if !isLinkage || !c.HasCarriers() {
		return err
	}
	switch instruction := lower.Instruction(name, descriptor); {
	case instruction == "":
		return err
	case failure.Class == IllegalAccessError:
		return Errorf(IllegalAccessError, "%s: class %s is not in the nest of %s", instruction, c, owner)
	case !owner.IsValue || !owner.HasCarriers():
		return Errorf(IncompatibleClassChangeError, "%s: %s is not a value class with the %s attribute", instruction, owner, classfile.CarrierAttribute)
	case failure.Class == NoSuchMethodError:
		return Errorf(IncompatibleClassChangeError, "%s: %s is abstract, has more than %d fields, or declares no such instance field",
			instruction, owner, lower.MaxMadeFields)
	}
	return err
}

// checkPolymorphicCall keeps carriers out of method handles.
func checkPolymorphicCall(m *Method, descriptor string) error {
	if classfile.NamesCarried(descriptor) {
		return Errorf(LinkageError, "%s.%s cannot be called with the Q or U types in %s: box them", m.Class, m.Name, descriptor)
	}
	return nil
}

// MayHoldCarriers reports whether a frame of m may hold tagged words. Optimized code may have inlined any method.
func (m *Method) MayHoldCarriers() bool { return m.Class.registry.HasCarriers.Load() }
