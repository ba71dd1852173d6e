package assembly

import (
	"math"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// A body is the code of a method. Its labels and other marks hold the number of the instruction that follows them.
type body struct {
	start        token
	instructions []instruction
	size         int
	labels       map[string]int
	localNames   map[string]int
	usedLocals   int

	maxStack, maxLocals int // -1 unless the text gives them
	noFrames            bool
	frames, lines       []mark
	catches, attributes []*cursor
	handlers            []handler
}

// A mark is a statement that says something of the next instruction.
type mark struct {
	before int
	*cursor
}

// A handler is an entry of the exception table, in numbers of instructions.
type handler struct {
	start, end, target int
	class              classfile.Index
}

// offset returns where instruction n starts. One past the last gives the end.
func (b *body) offset(n int) int {
	if n == len(b.instructions) {
		return b.size
	}
	return b.instructions[n].pc
}

func (b *body) resolve(label token) int {
	n, defined := b.labels[label.text]
	if !defined {
		label.fail("there is no label %v in this method", label)
	}
	return n
}

func (a *assembler) labelOffset(c *cursor) int {
	t := c.next("a label")
	if a.body == nil {
		t.fail("only an attribute of code can name a label")
	}
	return a.body.offset(a.body.resolve(t))
}

// local reads a local by number or by name, which holds a value of some slots.
func (b *body) local(c *cursor, slots, most int) int {
	t := c.next("a local")
	n, named := b.localNames[t.text]
	if !named {
		n = t.number("the name of a local, or a number", 0, most)
	}
	b.usedLocals = max(b.usedLocals, n+slots)
	return n
}

func (a *assembler) writeCode(start token, rows []statement) {
	b := &body{start: start, labels: map[string]int{}, localNames: map[string]int{}, maxStack: -1, maxLocals: -1}
	a.body = b
	defer func() { a.body = nil }()
	mistakes := a.log.count
	for i := range rows {
		a.log.try(func() { a.readCodeStatement(rows[i].cursor()) })
	}
	b.layOut()
	for i := range b.instructions {
		a.log.try(func() { b.link(&b.instructions[i]) })
	}
	for _, c := range b.catches {
		a.log.try(func() { b.handlers = append(b.handlers, a.readHandler(c)) })
	}
	if a.log.count > mistakes {
		return // inference would only add noise
	}
	computed := a.infer()
	a.attribute(start, a.internText(start, codeName), func() {
		a.put(u2, b.maxStack)
		locals := a.reserve(u2)
		a.put(u4, b.size)
		for i := range b.instructions {
			a.writeInstruction(&b.instructions[i])
		}
		a.counted(start, u2, a.writeHandlers)
		a.counted(start, u2, func() int { return a.writeCodeAttributes(computed) })
		if b.maxLocals < 0 {
			if b.maxLocals = b.usedLocals; b.maxLocals > math.MaxUint16 {
				start.fail("the locals take %d slots, and a method has at most %d", b.maxLocals, math.MaxUint16)
			}
		}
		a.patch(locals, u2, b.maxLocals)
	})
	a.recordSource()
}

func (a *assembler) readCodeStatement(c *cursor) {
	b := a.body
	for t := c.peek(); !t.quoted && len(t.text) > 1 && strings.HasSuffix(t.text, ":"); t = c.peek() {
		t.text = strings.TrimSuffix(c.next("a label").text, ":")
		if _, defined := b.labels[t.text]; defined {
			t.fail("label %v is defined twice", t)
		}
		b.labels[t.text] = len(b.instructions)
	}
	switch here := (mark{len(b.instructions), c}); {
	case !c.more():
		c.end()
	case c.accept("line"):
		b.lines = append(b.lines, here)
	case c.accept("frame"):
		b.frames = append(b.frames, here)
	case c.accept("catch"):
		b.catches = append(b.catches, c)
	case c.accept("frames"):
		c.choice("a keyword", []string{"none"})
		b.noFrames = true
		c.end()
	case c.accept("limit"):
		for first := true; first || c.more(); first = false {
			limit := []*int{&b.maxStack, &b.maxLocals}[c.choice("a limit", []string{"stack", "locals"})]
			*limit = c.number("a number of slots", 0, math.MaxUint16)
		}
		c.end()
	case c.accept("local"):
		name := c.next("a name for the local")
		if _, err := parseInteger(name.text); err == nil {
			c.unexpected("a name for the local")
		}
		b.localNames[name.text] = c.number("a slot", 0, math.MaxUint16)
		c.end()
	case isAttribute(c.peek()):
		b.attributes = append(b.attributes, c)
	default:
		b.instructions = append(b.instructions, a.readInstruction(c))
		c.end()
	}
}

func (b *body) layOut() {
	for i := range b.instructions {
		in := &b.instructions[i]
		in.pc = b.size
		if b.size += in.size(); b.size > classfile.MaxCodeSize {
			in.at.fail("the code passes %d bytes here, which is the most for a method", classfile.MaxCodeSize)
		}
	}
}

// link finds the targets of a branch.
func (b *body) link(in *instruction) {
	for _, label := range in.labels {
		target := b.resolve(label)
		if distance := b.offset(target) - in.pc; in.form == formBranch && !isLongBranch(in.op) && distance != int(int16(distance)) {
			label.fail("label %v is %d bytes away, too far for %v: go there with goto_w", label, distance, in.op)
		}
		in.targets = append(in.targets, target)
	}
}

// readHandler reads the rest of: catch CLASS from START to END with TARGET.
func (a *assembler) readHandler(c *cursor) (h handler) {
	if !c.accept("any") {
		h.class = a.class(c)
	}
	place := func(keyword string) int {
		c.choice("a keyword", []string{keyword})
		return a.body.resolve(c.next("a label"))
	}
	h.start, h.end, h.target = place("from"), place("to"), place("with")
	c.end()
	return h
}

func (a *assembler) writeHandlers() int {
	b := a.body
	for _, h := range b.handlers {
		a.put(u2, b.offset(h.start), b.offset(h.end), b.offset(h.target), int(h.class))
	}
	return len(b.handlers)
}

// writeCodeAttributes writes the line numbers first, and the stack map last unless the text gives it a place.
func (a *assembler) writeCodeAttributes(computed []frame) (n int) {
	b := a.body
	if len(b.lines) > 0 {
		a.writeLines()
		n++
	}
	hasFrames, placed := len(computed)+len(b.frames) > 0, false
	for _, c := range b.attributes {
		if !placed && c.accept(stackMapName) {
			c.end()
			if placed = true; !hasFrames && !b.noFrames {
				continue
			}
			a.writeStackMap(computed)
		} else {
			a.writeAttribute(c)
		}
		n++
	}
	if hasFrames && !placed {
		a.writeStackMap(computed)
		n++
	}
	return n
}

func (a *assembler) writeLines() {
	b := a.body
	a.attribute(b.start, a.internText(b.start, linesName), func() {
		a.counted(b.start, u2, func() int {
			for _, m := range b.lines {
				a.put(u2, a.markOffset(m), m.number("a line number", 0, math.MaxUint16))
				m.end()
			}
			return len(b.lines)
		})
	})
}

func (a *assembler) markOffset(m mark) int {
	if m.before == len(a.body.instructions) {
		m.last().fail("an instruction must follow this statement")
	}
	return a.body.offset(m.before)
}
