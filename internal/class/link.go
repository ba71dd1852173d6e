package class

import (
	"errors"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/lower"
	"github.com/tare-vm/tare/internal/verify"
)

// firstWithoutSubroutines is the class file version that forbade jsr.
const firstWithoutSubroutines = 51

// Link verifies c and its supertypes. Threads that race do the work twice, and agree.
func (c *Class) Link(h Host) error {
	if c.State() >= Linked {
		return nil
	}
	if c.Super != nil {
		if err := c.Super.Link(h); err != nil {
			return err
		}
	}
	for _, in := range c.Interfaces {
		if err := in.Link(h); err != nil {
			return err
		}
	}
	if err := c.verify(h); err != nil {
		return err
	}
	if err := c.inlineSubroutines(); err != nil {
		return err
	}
	c.attachOrigins()
	if err := c.constrainOverrides(); err != nil {
		return err
	}
	c.Record.State.CompareAndSwap(uint32(Loaded), uint32(Linked))
	return nil
}

func (c *Class) verify(h Host) error {
	if !c.verified || c.unchecked {
		return nil
	}
	check := verify.Class
	if c.registry.Preview {
		check = verify.PreviewClass
	}
	err := check(c.sourceFile(), hierarchy{h, c})
	if bad, ok := errors.AsType[*verify.Error](err); ok {
		return &Error{Class: VerifyError, Message: bad.Reason}
	}
	if bad, ok := errors.AsType[*classfile.FormatError](err); ok {
		return &Error{Class: ClassFormatError, Message: bad.Reason}
	}
	return err
}

func (c *Class) inlineSubroutines() error {
	for i := 0; i < len(c.Methods) && c.File.Major < firstWithoutSubroutines; i++ {
		m := &c.Methods[i]
		if m.Kind != MethodBytecode {
			continue
		}
		code := c.File.Code(m.Member())
		inlined, err := bytecode.InlineSubroutines(code)
		if err != nil {
			return Errorf(VerifyError, "%s: %v", m, err)
		}
		if inlined != code {
			m.setBody(inlined)
		}
	}
	return nil
}

// hierarchy answers the verifier's questions about the classes that subject names.
type hierarchy struct {
	host    Host
	subject *Class
}

func (h hierarchy) Lookup(name string) (verify.ClassInfo, error) {
	c, err := h.subject.LoadNamed(h.host, name)
	if err != nil {
		return nil, err
	}
	return classInfo{c, h.subject}, nil
}

type classInfo struct {
	*Class
	subject *Class
}

func (i classInfo) InternalName() string {
	if i.Hidden {
		return i.File.Name()
	}
	return i.Name
}

func (i classInfo) SuperInfo() verify.ClassInfo {
	if i.Super == nil {
		return nil
	}
	return classInfo{i.Super, i.subject}
}

func (i classInfo) ProtectedElsewhere(name, descriptor string, method bool) bool {
	if descriptor = lower.Descriptor(descriptor); method {
		m := i.FindMethod(name, descriptor)
		return m != nil && m.Flags.Has(classfile.Protected) && m.Class.Package != i.subject.Package
	}
	f := i.FindField(name, descriptor)
	return f != nil && f.Flags.Has(classfile.Protected) && f.Class.Package != i.subject.Package
}
