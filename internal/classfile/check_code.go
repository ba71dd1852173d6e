package classfile

// MaxCodeSize is the most bytes that a method's instructions take.
const MaxCodeSize = 65535

// code checks the shape of a Code attribute. The instructions are the verifier's business.
func (c *checker) code(r *Reader, m Member) {
	r.U16() // max_stack
	maxLocals, size := int(r.U16()), int(r.U32())
	switch {
	case m.Flags.Has(Native | Abstract):
		c.fail("Code attribute in native or abstract methods")
	case c.argumentSlots(m) > maxLocals:
		c.fail("Arguments can't fit into locals")
	case size == 0 || size > MaxCodeSize:
		c.fail("Invalid method Code length %d", size)
		return
	}
	r.Bytes(size)
	for range r.Count(8) {
		switch h := r.handler(); {
		case h.Start >= h.End || int(h.End) > size:
			c.fail("Illegal exception table range")
		case int(h.Target) >= size:
			c.fail("Illegal exception table handler")
		case h.Catch != 0 && c.Tag(h.Catch) != TagClass:
			c.fail("Catch type in exception table has bad constant type")
		}
	}
	if table := r.Attributes(); !r.Failed() {
		c.debugTables(table, c.attributes(table, inCode, m), size, maxLocals)
	}
}

// variable is what identifies an entry in both kinds of local variable table.
type variable struct {
	start, length, slot uint16
	name                Index
}

func (c *checker) debugTables(table Attributes, found attributeSet, size, maxLocals int) {
	if len(c.variables) > 64 {
		c.variables = nil // clearing takes as long as the map once was
	}
	clear(c.variables)
	for name, body := range c.EachAttribute(table) {
		switch name {
		case "LineNumberTable":
			for r := c.rows(name, body, 4); r.Left() > 0; r.U16() {
				if int(r.U16()) >= size {
					c.fail("Invalid pc in LineNumberTable")
				}
			}
		case "LocalVariableTable":
			c.variableTable(name, body, size, maxLocals)
		}
	}
	if !found.has(attrLocalVariableTypeTable) {
		return
	}
	for name, body := range c.EachAttribute(table) {
		if name == "LocalVariableTypeTable" {
			c.variableTable(name, body, size, maxLocals)
		}
	}
}

// rows returns a reader of the rows of a counted table, which is empty if the count is wrong.
func (c *checker) rows(name string, body []byte, rowSize int) Reader {
	r := Reader{data: body}
	if n := int(r.U16()); r.Failed() || n*rowSize != r.Left() {
		c.fail("%s attribute has wrong length", name)
		return Reader{}
	}
	return r
}

// variableTable checks a LocalVariableTable and fills c.variables, or checks a LocalVariableTypeTable
// and marks there the variables that it describes.
func (c *checker) variableTable(table string, body []byte, size, maxLocals int) {
	generic := table == "LocalVariableTypeTable"
	for r := c.rows(table, body, 10); r.Left() > 0; {
		v := r.variable()
		c.expect(v.Name, TagUTF8, "Name index %d of a local variable has bad constant type")
		c.expect(v.Descriptor, TagUTF8, "Signature index %d of a local variable has bad constant type")
		slots := 1
		if generic {
			c.fieldName(v.Name)
		} else if c.field(v.Name, v.Descriptor); c.err == nil {
			slots = KindOf(c.UTF8(v.Descriptor)).Slots()
		}
		key := variable{v.Start, v.Length, v.Slot, v.Name}
		described, declared := c.variables[key]
		switch {
		case int(v.Start) >= size:
			c.fail("Invalid start_pc %d in %s", v.Start, table)
		case int(v.Start)+int(v.Length) > size:
			c.fail("Invalid length %d in %s", v.Length, table)
		case int(v.Slot)+slots > maxLocals:
			c.fail("Invalid index %d in %s", v.Slot, table)
		case generic && len(c.variables) == 0:
			continue
		case generic && !declared:
			c.fail("LVTT entry for '%s' does not match any LVT entry", c.UTF8(v.Name))
		case described, !generic && declared && c.Major >= Java5:
			c.fail("Duplicated %s attribute entry for '%s'", table, c.UTF8(v.Name))
		}
		if c.err != nil {
			return
		}
		if c.variables == nil {
			c.variables = make(map[variable]bool)
		}
		c.variables[key] = generic
	}
}
