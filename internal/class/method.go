package class

import (
	"strings"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/elementary"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Method is a method of a loaded class, or one that the VM makes for a signature-polymorphic call.
type Method struct {
	Class            *Class
	Record           *MethodRecord
	Name, Descriptor string
	body             atomic.Pointer[Body]
	// Link is what a MethodLinked method calls.
	Link *Link
	// Binding belongs to whoever runs native methods.
	Binding atomic.Pointer[any]
	classfile.Attributes
	// NotOverridden is the promise that no class overrides the method.
	NotOverridden Promise
	hints         atomic.Uint32
	through       heap.ClassIndex // see inheritedMethod
	Flags         classfile.Flags
	ArgSlots      uint16 // the receiver included
	Result        classfile.Kind
	Kind          MethodKind
	// IsInitializer is true of <init> and <clinit>.
	IsInitializer bool
}

// MethodKind says what a call of a method does.
type MethodKind uint8

// The kinds of method.
const (
	MethodBytecode MethodKind = iota
	// MethodBoxing is a box's valueOf: it returns an immediate if there is one, else runs its bytecode.
	MethodBoxing
	// MethodElementary is a method of Math that package elementary answers for, unless that declines.
	MethodElementary
	MethodNative
	MethodAbstract
	// MethodLinked stands in the constant pool for MethodHandle.invoke and its kin: the caller pushes
	// Link.Appendix, if there is one, and calls Link.Target.
	MethodLinked
	// MethodInvokeBasic continues in receiver.form.vmentry's target, with the same arguments.
	MethodInvokeBasic
	// MethodLinkToDirect and the next two drop their last argument, a MemberName, and continue in
	// its target or in the method that the receiver selects for it.
	MethodLinkToDirect
	MethodLinkToVirtual
	MethodLinkToInterface
)

// Link is a linked call site: a static method, and an extra last argument for it.
type Link struct {
	Target   *Method
	Appendix mem.Addr // a root slot, or 0 for none
	Err      *Error   // why linking failed, in which case there is no Target
}

// IsStatic reports whether m has no receiver.
func (m *Method) IsStatic() bool { return m.Flags.Has(classfile.Static) }

// IsSynchronized reports whether m locks its receiver or class.
func (m *Method) IsSynchronized() bool { return m.Flags.Has(classfile.Synchronized) }

// Index returns the place of the record of m in the class space.
func (m *Method) Index() MethodIndex {
	return MethodIndex(mem.AddrOf(m.Record) - m.Class.registry.Heap.Classes)
}

func (m *Method) String() string { return m.Class.String() + "." + m.Name + m.Descriptor }

// Signature spells a method as error messages do: void a.B.c(int, java.lang.String).
func Signature(owner, name, descriptor string) string {
	var parameters []string
	for p := range classfile.Parameters(descriptor) {
		parameters = append(parameters, classfile.JavaName(p))
	}
	if owner != "" {
		owner += "."
	}
	_, result := classfile.Signature(descriptor)
	return classfile.JavaName(result) + " " + owner + name + "(" + strings.Join(parameters, ", ") + ")"
}

// Signature spells m as error messages do.
func (m *Method) Signature() string { return Signature(m.Class.String(), m.Name, m.Descriptor) }

// Hints are what the JDK tells its VM through annotations. They count only in the JDK's own classes.
type Hints uint32

// The hints.
const (
	HintHidden Hints = 1 << iota // left out of stack traces
	HintCallerSensitive
	HintLambdaForm
	HintForceInline
	HintDontInline
	hintsKnown
)

// Has reports whether m carries any of the hints.
func (m *Method) Has(wanted Hints) bool {
	hints := Hints(m.hints.Load())
	if hints == 0 {
		hints = m.readHints()
		m.hints.Store(uint32(hints))
	}
	return hints&wanted != 0
}

func (m *Method) readHints() Hints {
	hints := hintsKnown
	if m.Class.Hidden || m.servesCarriers() {
		hints |= HintHidden
	}
	if !m.Class.Loader.Privileged {
		return hints
	}
	for annotation := range m.Class.File.EachAnnotation(m.Attributes) {
		switch annotation {
		case "Ljdk/internal/vm/annotation/Hidden;":
			hints |= HintHidden
		case "Ljdk/internal/reflect/CallerSensitive;":
			hints |= HintCallerSensitive
		case "Ljava/lang/invoke/LambdaForm$Compiled;":
			hints |= HintLambdaForm
		case "Ljdk/internal/vm/annotation/ForceInline;":
			hints |= HintForceInline
		case "Ljdk/internal/vm/annotation/DontInline;":
			hints |= HintDontInline
		}
	}
	return hints
}

// signatureHash makes the search for a method a scan of small integers. It samples, because
// descriptors are long and equal hashes cost only a comparison.
func signatureHash(name, descriptor string) uint32 {
	if name == "" {
		return 0
	}
	return uint32(len(name)) ^ uint32(len(descriptor))<<5 ^ uint32(name[0])<<12 ^ uint32(name[len(name)/2])<<18 ^ uint32(name[len(name)-1])<<24
}

// DeclaredMethod returns the method of c itself with a name and descriptor, or nil.
func (c *Class) DeclaredMethod(name, descriptor string) *Method {
	hash := signatureHash(name, descriptor)
	for i, h := range c.signatures {
		if h == hash && c.Methods[i].Name == name && c.Methods[i].Descriptor == descriptor {
			return &c.Methods[i]
		}
	}
	return nil
}

func (c *Class) declareMethods() error {
	n := len(c.File.Methods)
	c.Methods, c.signatures = make([]Method, n), make([]uint32, n)
	size := mem.SizeOf[MethodRecord]()
	records := c.allocate(mem.Offset(n)*size, mem.WordAlignment)
	if records == 0 {
		return errClassSpace()
	}
	for i, member := range c.File.Methods {
		m := &c.Methods[i]
		m.Attributes = member.Attributes
		if c.registry.Preview && c.bypassesConstructors(member) {
			member.Flags |= classfile.Native
		}
		c.initMethod(m, member.Flags, c.File.UTF8(member.Name), c.File.UTF8(member.Descriptor), records.Plus(mem.Offset(i)*size))
		c.signatures[i] = signatureHash(m.Name, m.Descriptor)
	}
	return nil
}

func (c *Class) initMethod(m *Method, flags classfile.Flags, name, descriptor string, record mem.Addr) {
	if name == "<clinit>" {
		flags = classfile.Static // its other flags are ignored
	}
	slots, result := classfile.Signature(descriptor)
	m.Class, m.Flags, m.Name, m.Descriptor = c, flags, name, descriptor
	m.ArgSlots, m.Result, m.IsInitializer = uint16(slots), classfile.KindOf(result), name[0] == '<'
	if !m.IsStatic() {
		m.ArgSlots++
	}
	switch {
	case flags.Has(classfile.Native):
		m.Kind = MethodNative
	case flags.Has(classfile.Abstract):
		m.Kind = MethodAbstract
	case c.Box != ref.NoBox && name == "valueOf" && descriptor[1] == byte(BoxKind(c.Box)) && c.registry.Heap.HasImmediates():
		m.Kind = MethodBoxing
	case c.Name == "java/lang/Math" && c.registry.FastMath && elementary.Named(name) != nil:
		m.Kind = MethodElementary
	}
	m.Record = mem.At[MethodRecord](record)
	*m.Record = MethodRecord{Entry: c.registry.InterpreterEntry, method: mem.AddrOf(m), Slot: NoSlot, Countdown: c.registry.Countdown}
}

// Body is the code of a method, ready to run.
type Body struct {
	classfile.Code
	// Start is the address of the first instruction.
	Start mem.Addr
	// Extent is how many bytes the locals that are not arguments take, and Height the same with
	// the operand stack and a slot for an appendix.
	Extent, Height mem.Offset
	flow           atomic.Pointer[bytecode.Flow]
	creations      atomic.Pointer[[]int] // see Packs
	sites          atomic.Pointer[[]site]
}

// Prepared returns the body of m if it has been asked for before, else nil.
func (m *Method) Prepared() *Body { return m.body.Load() }

// Body returns the code of a bytecode method of a linked class.
func (m *Method) Body() *Body {
	if m.body.Load() == nil {
		m.setBody(m.Class.File.Code(m.Member()))
	}
	return m.body.Load()
}

// Member returns the entry of a declared method in its class file.
func (m *Method) Member() classfile.Member {
	return m.Class.File.Methods[mem.Offset(mem.AddrOf(m)-mem.AddrOf(&m.Class.Methods[0]))/mem.SizeOf[Method]()]
}

func (m *Method) setBody(code *classfile.Code) {
	extent := 8 * mem.Offset(code.MaxLocals-m.ArgSlots)
	m.body.CompareAndSwap(nil, &Body{
		Code: *code, Start: mem.AddrOf(&code.Bytes[0]), Extent: extent, Height: extent + 8*(mem.Offset(code.MaxStack)+1),
	})
}

// Flow returns what the frame of a bytecode method holds at each instruction.
func (m *Method) Flow() *bytecode.Flow {
	body := m.Body()
	if body.flow.Load() == nil {
		body.flow.CompareAndSwap(nil, bytecode.Analyze(&m.Class.File.Pool, &body.Code, m.Descriptor, m.IsStatic()))
	}
	return body.flow.Load()
}

// Line returns the source line of the instruction at bci: -1 if unknown, -2 in a native method.
func (m *Method) Line(bci int) int {
	switch m.Kind {
	case MethodBytecode, MethodBoxing, MethodElementary:
		return m.Class.File.Line(&m.Body().Code, bci)
	case MethodNative:
		return -2
	}
	return -1
}
