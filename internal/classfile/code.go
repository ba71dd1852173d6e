package classfile

import "iter"

// Code is the body of a method.
type Code struct {
	MaxStack, MaxLocals uint16
	Attributes          Attributes
	Bytes               []byte
	Handlers            []Handler
	// Origin maps each position in rewritten code to the one in the class file. It is nil otherwise.
	Origin []uint16
	// Pool is the constant pool that the instructions refer to.
	Pool *Pool
}

// Handler is an entry of an exception table. It covers [Start, End); a Catch of 0 catches all.
type Handler struct {
	Start, End, Target uint16
	Catch              Index
}

func (r *Reader) handler() Handler { return Handler{r.U16(), r.U16(), r.U16(), r.Index()} }

// Code returns the body of m, or nil if it has none or the attribute is malformed.
func (f *File) Code(m Member) *Code {
	body := f.Attribute(m.Attributes, "Code")
	if body == nil {
		return nil
	}
	table := Reader{data: f.data, at: int(m.Attributes) + 2}
	for f.UTF8(table.Index()) != "Code" {
		table.Bytes(int(table.U32()))
	}
	start := table.at + 4
	r := Reader{data: f.data[:start+len(body)], at: start}
	code := &Code{MaxStack: r.U16(), MaxLocals: r.U16(), Bytes: r.Bytes(int(r.U32())), Pool: &f.Pool}
	code.Handlers = make([]Handler, r.Count(8))
	for i := range code.Handlers {
		code.Handlers[i] = r.handler()
	}
	code.Attributes = r.Attributes()
	if r.Failed() || r.Left() > 0 {
		return nil
	}
	return code
}

// OriginalPC returns the position in the class file's code that pc stands for.
func (code *Code) OriginalPC(pc int) int {
	if pc < len(code.Origin) {
		return int(code.Origin[pc])
	}
	return pc
}

// Variable is an entry of a LocalVariableTable. Its range is in the class file's code.
type Variable struct {
	Start, Length    uint16
	Name, Descriptor Index
	Slot             uint16
}

func (r *Reader) variable() Variable {
	return Variable{r.U16(), r.U16(), r.Index(), r.Index(), r.U16()}
}

// EachVariable yields the local variables that the file names.
func (p *Pool) EachVariable(code *Code) iter.Seq[Variable] {
	return func(yield func(Variable) bool) {
		for name, body := range p.EachAttribute(code.Attributes) {
			if name != "LocalVariableTable" {
				continue
			}
			r := Reader{data: body}
			for range r.Count(10) {
				if !yield(r.variable()) {
					return
				}
			}
		}
	}
}

// Line returns the source line of the instruction at pc, or -1 if the file does not say.
func (f *File) Line(code *Code, pc int) int {
	pc = code.OriginalPC(pc)
	line, nearest := -1, -1
	for name, body := range f.EachAttribute(code.Attributes) {
		if name != "LineNumberTable" {
			continue
		}
		r := Reader{data: body}
		for range r.Count(4) {
			start, number := int(r.U16()), int(r.U16())
			if start == pc {
				return number
			}
			if start < pc && start >= nearest {
				line, nearest = number, start
			}
		}
	}
	return line
}
