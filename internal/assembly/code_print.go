package assembly

import (
	"maps"
	"slices"
	"strconv"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// A listing is a Code attribute that is being printed. Its labels are numbered in order, and not by
// offset, so the text stays the same when an ldc changes its size.
type listing struct {
	maxStack, maxLocals int
	bytes               []byte
	starts              []bool // by offset, the end included
	handlers            []classfile.Handler
	attributes          []rawAttribute
	labels              map[int]int // by offset
	// literal says that limits and frames are printed, and not left to be computed.
	literal bool
}

func readListing(r *classfile.Reader) *listing {
	l := &listing{maxStack: int(r.U16()), maxLocals: int(r.U16()), bytes: r.Bytes(u4.read(r)), labels: map[int]int{}}
	each(r, u2, func() {
		l.handlers = append(l.handlers, classfile.Handler{Start: r.U16(), End: r.U16(), Target: r.U16(), Catch: r.Index()})
	})
	if l.attributes = readAttributes(r); len(l.bytes) > classfile.MaxCodeSize {
		panic(undecodable{})
	}
	l.starts = make([]bool, len(l.bytes)+1)
	for pc, size := 0, 0; pc < len(l.bytes); pc += size {
		if l.starts[pc], size = true, bytecode.Length(l.bytes, pc); size == 0 || !isOpcode(bytecode.Op(l.bytes[pc])) {
			panic(undecodable{})
		}
	}
	l.starts[len(l.bytes)] = true
	return l
}

func (l *listing) isInstruction(pc int) bool { return pc >= 0 && pc < len(l.bytes) && l.starts[pc] }

// hasDeadCode reports whether nothing reaches some instruction, for which no frame can then be computed.
func (l *listing) hasDeadCode() bool {
	reached := make([]bool, len(l.bytes)+1)
	work := []int{0}
	for _, h := range l.handlers {
		work = append(work, int(h.Target)) // if nothing reaches its range, that is dead code enough
	}
	for len(work) > 0 {
		pc := work[len(work)-1]
		if work = work[:len(work)-1]; !l.isInstruction(pc) || reached[pc] {
			continue
		}
		reached[pc] = true
		op := bytecode.Op(l.bytes[pc])
		if form := formOf(op); form == formBranch || form == formSwitch {
			work = append(work, l.targets(pc)...)
		}
		if continues(op) {
			work = append(work, pc+bytecode.Length(l.bytes, pc))
		}
	}
	return !slices.Equal(reached[:len(l.bytes)], l.starts[:len(l.bytes)])
}

// targets returns where a branch or a switch leads, with the default first.
func (l *listing) targets(pc int) []int {
	op := bytecode.Op(l.bytes[pc])
	if isLongBranch(op) {
		return []int{pc + bytecode.S32(l.bytes, pc+1)}
	} else if formOf(op) == formBranch {
		return []int{pc + bytecode.S16(l.bytes, pc+1)}
	}
	operands, end, stride := bytecode.SwitchOperands(pc), pc+bytecode.Length(l.bytes, pc), 4
	if op == bytecode.Lookupswitch {
		stride = 8
	}
	list := []int{pc + bytecode.S32(l.bytes, operands)}
	for at := operands + 12; at < end; at += stride {
		list = append(list, pc+bytecode.S32(l.bytes, at))
	}
	return list
}

func (p *printer) label(pc int) {
	if p.code == nil || pc != len(p.code.bytes) && !p.code.isInstruction(pc) {
		panic(undecodable{})
	}
	n := p.code.labels[pc]
	p.code.labels[pc] = n
	p.word("L" + strconv.Itoa(n))
}

// printCode prints twice: the first time only finds the labels.
func (p *printer) printCode(r *classfile.Reader) {
	l := readListing(r)
	l.literal = p.exact || p.version.major >= classfile.Java6 && l.hasDeadCode()
	p.code = l
	defer func() { p.code = nil }()
	size := len(p.out)
	p.printListing(l)
	if len(l.labels) > 0 {
		for n, pc := range slices.Sorted(maps.Keys(l.labels)) {
			l.labels[pc] = n + 1
		}
		p.out = p.out[:size]
		p.printListing(l)
	}
}

func (p *printer) printListing(l *listing) {
	p.open()
	marks := map[int][]string{}
	attributes := l.attributes
	// Line statements make the first attribute, so exact text has them only if that is where the table was.
	lines := slices.IndexFunc(attributes, func(at rawAttribute) bool { return p.nameOf(at) == linesName })
	if (lines == 0 || lines > 0 && !p.exact) && l.readLines(attributes[lines].body, marks) {
		attributes = slices.Concat(attributes[:lines], attributes[lines+1:])
	}
	stackMap := slices.IndexFunc(attributes, func(at rawAttribute) bool { return p.nameOf(at) == stackMapName })
	frames := 0
	if l.literal {
		p.line("limit", "stack", strconv.Itoa(l.maxStack), "locals", strconv.Itoa(l.maxLocals))
		if stackMap >= 0 {
			if frames = p.readFrames(attributes[stackMap].body, marks); frames < 0 {
				stackMap = -1
			}
		}
		if frames <= 0 {
			p.line("frames", "none")
		}
	}
	for pc := 0; pc < len(l.bytes); pc += bytecode.Length(l.bytes, pc) {
		p.defineLabel(pc)
		for _, text := range marks[pc] {
			p.line(text)
		}
		p.printInstruction(l, pc)
		p.endLine()
	}
	p.defineLabel(len(l.bytes))
	for _, h := range l.handlers {
		p.printHandler(h)
	}
	for i, at := range attributes {
		if i != stackMap {
			p.attribute(at)
		} else if l.literal && (frames == 0 || i+1 < len(attributes)) {
			p.line(stackMapName)
		}
	}
	p.close()
}

func (p *printer) defineLabel(pc int) {
	if n, used := p.code.labels[pc]; used {
		p.depth--
		p.line("L" + strconv.Itoa(n) + ":")
		p.depth++
	}
}

// readLines turns a LineNumberTable into statements among the instructions, if those can keep its order.
func (l *listing) readLines(table []byte, marks map[int][]string) bool {
	r := classfile.NewReader(table)
	ordered, last := true, 0
	for range r.Count(4) {
		pc := int(r.U16())
		marks[pc] = append(marks[pc], "line "+strconv.Itoa(int(r.U16())))
		ordered, last = ordered && pc >= last && l.isInstruction(pc), pc
	}
	if !ordered || r.Failed() || r.Left() > 0 {
		clear(marks)
	}
	return len(marks) > 0
}

// readFrames turns a StackMapTable into statements, and returns how many. That is -1 if it is malformed.
func (p *printer) readFrames(table []byte, marks map[int][]string) int {
	frames := map[int]string{}
	if !p.attempt(func() {
		r, pc, start := classfile.NewReader(table), -1, len(p.out)
		each(r, u2, func() {
			p.midLine = true
			if pc += p.printEntry(r) + 1; !p.code.isInstruction(pc) {
				panic(undecodable{})
			}
			frames[pc], p.out, p.midLine = string(p.out[start+1:]), p.out[:start], false
		})
		if r.Failed() || r.Left() > 0 {
			panic(undecodable{})
		}
	}) {
		return -1
	}
	for pc, text := range frames {
		marks[pc] = append(marks[pc], text)
	}
	return len(frames)
}

func (p *printer) printHandler(h classfile.Handler) {
	if p.word("catch"); h.Catch == 0 {
		p.word("any")
	} else {
		p.class(h.Catch)
	}
	for i, pc := range []uint16{h.Start, h.End, h.Target} {
		p.word([]string{"from", "to", "with"}[i])
		p.label(int(pc))
	}
	p.endLine()
}

// printInstruction gives up on any operands that the assembler would not write the same way.
func (p *printer) printInstruction(l *listing, pc int) {
	op, r := bytecode.Op(l.bytes[pc]), classfile.NewReader(l.bytes[pc+1:])
	if op == bytecode.Wide {
		p.printWide(r)
		return
	}
	if formOf(op) == formConstant {
		p.printLoad(op, r)
		return
	}
	regular := true
	switch p.word(op.String()); formOf(op) {
	case formByte:
		p.word(strconv.Itoa(int(int8(r.U8()))))
	case formShort:
		p.word(strconv.Itoa(int(int16(r.U16()))))
	case formLocal:
		p.word(strconv.Itoa(int(r.U8())))
	case formIncrement:
		p.word(strconv.Itoa(int(r.U8())), strconv.Itoa(int(int8(r.U8()))))
	case formBranch:
		p.label(l.targets(pc)[0])
	case formSwitch:
		p.printSwitch(l, pc)
	case formField:
		p.memberRef(r.Index(), classfile.TagFieldref)
	case formMethod, formInterfaceMethod:
		i := r.Index()
		p.memberRef(i, usualMethodTag(op, p.named(p.at(i).operand(0))))
		regular = op != bytecode.Invokeinterface || int(r.U8()) == p.argumentSlots(i) && r.U8() == 0
	case formCallSite:
		p.dynamic(r.Index(), classfile.TagInvokeDynamic, methodDescriptor)
		regular = r.U16() == 0
	case formClass:
		p.class(r.Index())
	case formPrimitiveArray:
		element := int(r.U8())
		if regular = element < len(arrayKeywords) && arrayKeywords[element] != ""; regular {
			p.word(arrayKeywords[element])
		}
	case formMultiArray:
		p.class(r.Index())
		p.word(strconv.Itoa(int(r.U8())))
	}
	if !regular {
		panic(undecodable{})
	}
}

func (p *printer) printWide(r *classfile.Reader) {
	op, local, increment := bytecode.Op(r.U8()), int(r.U16()), 0
	operands := strconv.Itoa(local)
	if op == bytecode.Iinc {
		increment = int(int16(r.U16()))
		operands += " " + strconv.Itoa(increment)
	} else if formOf(op) != formLocal {
		panic(undecodable{})
	}
	if !needsWide(local, increment) {
		p.word("wide")
	}
	p.word(op.String(), operands)
}

func (p *printer) printLoad(op bytecode.Op, r *classfile.Reader) {
	i := classfile.Index(r.U8())
	if op != bytecode.Ldc {
		i = i<<8 | classfile.Index(r.U8())
	}
	switch {
	case p.loadsTwoSlots(i) != (op == bytecode.Ldc2W):
		p.word(op.String(), indexText(i))
		p.needsExact = true
		return
	case op == bytecode.LdcW && !p.exact:
		op = bytecode.Ldc
	}
	p.word(op.String())
	p.loadable(i)
}

func (p *printer) printSwitch(l *listing, pc int) {
	operands, targets := bytecode.SwitchOperands(pc), l.targets(pc)
	if slices.ContainsFunc(l.bytes[pc+1:operands], func(b byte) bool { return b != 0 }) {
		panic(undecodable{})
	}
	p.open()
	for i, last := 0, 0; i+1 < len(targets); i++ {
		key := bytecode.S32(l.bytes, operands+4) + i
		if bytecode.Op(l.bytes[pc]) == bytecode.Lookupswitch {
			if key = bytecode.S32(l.bytes, operands+8+8*i); i > 0 && key <= last {
				panic(undecodable{})
			}
		}
		p.word(strconv.Itoa(key) + ":")
		p.label(targets[i+1])
		p.endLine()
		last = key
	}
	p.word("default:")
	p.label(targets[0])
	p.endLine()
	p.close()
}
