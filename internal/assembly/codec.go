package assembly

import (
	"encoding/hex"
	"math"
	"slices"
	"strconv"

	"github.com/tare-vm/tare/internal/classfile"
)

// A codec is the form of some bytes of a class file, in both directions.
type codec struct {
	write func(a *assembler, c *cursor)
	print func(p *printer, r *classfile.Reader)
}

// A width is the bytes that an unsigned number takes.
type width int

const (
	u1 width = 1
	u2 width = 2
	u4 width = 4
)

func (w width) most() int { return int(min(uint64(1)<<(8*w)-1, math.MaxInt)) }

func (w width) read(r *classfile.Reader) (n int) {
	for _, b := range r.Bytes(int(w)) {
		n = n<<8 | int(b)
	}
	return n
}

func (a *assembler) put(w width, values ...int) {
	for _, n := range values {
		a.patch(a.reserve(w), w, n)
	}
}

func (a *assembler) putIndex(list ...classfile.Index) { a.out = appendIndexes(a.out, list...) }

// reserve leaves room for a number that patch fills in.
func (a *assembler) reserve(w width) int {
	a.out = append(a.out, make([]byte, w)...)
	return len(a.out) - int(w)
}

func (a *assembler) patch(at int, w width, n int) {
	for i := range int(w) {
		a.out[at+i] = byte(n >> (8 * (int(w) - 1 - i)))
	}
}

// counted writes a table whose entries fill writes and counts.
func (a *assembler) counted(at token, w width, fill func() int) {
	place := a.reserve(w)
	n := fill()
	checkCount(at, n, w.most())
	a.patch(place, w, n)
}

func checkCount(at token, n, most int) {
	if n > most {
		at.fail("there are %d entries here, and the format has room for %d", n, most)
	}
}

// each reads a count, and calls visit as many times while the bytes last.
func each(r *classfile.Reader, w width, visit func()) {
	for range w.read(r) {
		if visit(); r.Failed() {
			panic(undecodable{})
		}
	}
}

func number(w width) codec {
	return codec{
		func(a *assembler, c *cursor) { a.put(w, c.number("a number", 0, w.most())) },
		func(p *printer, r *classfile.Reader) { p.word(strconv.Itoa(w.read(r))) },
	}
}

func utf8Of(s syntax) codec {
	return codec{
		func(a *assembler, c *cursor) { a.putIndex(a.utf8(c, s)) },
		func(p *printer, r *classfile.Reader) { p.utf8(r.Index(), s) },
	}
}

func namedOf(tag classfile.Tag, s syntax) codec {
	return codec{
		func(a *assembler, c *cursor) { a.putIndex(a.namedConstant(c, tag, s)) },
		func(p *printer, r *classfile.Reader) { p.namedConstant(r.Index(), tag, s) },
	}
}

func nameAndTypeOf(descriptor syntax) codec {
	return codec{
		func(a *assembler, c *cursor) { a.putIndex(a.nameAndType(c, descriptor)) },
		func(p *printer, r *classfile.Reader) { p.nameAndType(r.Index(), descriptor) },
	}
}

func flagsOf(s flagSet) codec {
	return codec{
		func(a *assembler, c *cursor) { a.put(u2, int(s.read(c, 0))) },
		func(p *printer, r *classfile.Reader) { s.print(p, classfile.Flags(r.U16())) },
	}
}

// optional is an index for which a keyword stands when it is 0.
func optional(absent string, present codec) codec {
	return codec{
		func(a *assembler, c *cursor) {
			if c.accept(absent) {
				a.putIndex(0)
			} else {
				present.write(a, c)
			}
		},
		func(p *printer, r *classfile.Reader) {
			if ahead := *r; ahead.Index() == 0 {
				p.word(absent)
				*r = ahead
			} else {
				present.print(p, r)
			}
		},
	}
}

func keyword(word string) codec {
	return codec{
		func(_ *assembler, c *cursor) { c.choice("a keyword", []string{word}) },
		func(p *printer, _ *classfile.Reader) { p.word(word) },
	}
}

func sequence(parts ...codec) codec {
	return codec{
		func(a *assembler, c *cursor) {
			for _, part := range parts {
				part.write(a, c)
			}
		},
		func(p *printer, r *classfile.Reader) {
			for _, part := range parts {
				part.print(p, r)
			}
		},
	}
}

// list is a table that takes the rest of the line. Its introduction, if it has one, is left out when it is empty.
func list(introduction string, item codec) codec {
	return codec{
		func(a *assembler, c *cursor) {
			if introduction != "" && c.more() {
				keyword(introduction).write(a, c)
			}
			a.counted(c.last(), u2, func() (n int) {
				for ; c.more(); n++ {
					item.write(a, c)
				}
				return n
			})
		},
		func(p *printer, r *classfile.Reader) {
			if ahead := *r; introduction != "" && ahead.U16() > 0 {
				p.word(introduction)
			}
			each(r, u2, func() { item.print(p, r) })
		},
	}
}

// block is a table with a line for each entry.
func block(w width, row codec) codec {
	return codec{
		func(a *assembler, c *cursor) { a.writeRows(c.last(), w, c.rows(), 0, row) },
		func(p *printer, r *classfile.Reader) {
			p.open()
			each(r, w, func() {
				row.print(p, r)
				p.endLine()
			})
			p.close()
		},
	}
}

// writeRows writes a table from statements, of which it skips the first tokens.
func (a *assembler) writeRows(at token, w width, rows []statement, skip int, row codec) {
	a.counted(at, w, func() int {
		for i := range rows {
			c := &cursor{statement: &rows[i], at: skip}
			row.write(a, c)
			c.end()
		}
		return len(rows)
	})
}

// An option is a codec that a keyword selects.
type option struct {
	keyword string
	codec
}

func keywordsOf(options []option) []string {
	keywords := make([]string, len(options))
	for i, o := range options {
		keywords[i] = o.keyword
	}
	return keywords
}

// sections is several tables in one block, where each line starts with the keyword of its table.
func sections(tables ...option) codec {
	keywords := keywordsOf(tables)
	return codec{
		func(a *assembler, c *cursor) {
			sorted := make([][]statement, len(tables))
			for _, s := range c.rows() {
				i := s.cursor().choice("a keyword", keywords)
				sorted[i] = append(sorted[i], s)
			}
			for i, table := range tables {
				a.writeRows(c.last(), u2, sorted[i], 1, table.codec)
			}
		},
		func(p *printer, r *classfile.Reader) {
			p.open()
			for _, table := range tables {
				each(r, u2, func() {
					p.word(table.keyword)
					table.print(p, r)
					p.endLine()
				})
			}
			p.close()
		},
	}
}

// union is a byte that selects an option by its place.
func union(what string, options []option) codec {
	keywords := keywordsOf(options)
	return codec{
		func(a *assembler, c *cursor) {
			tag := c.choice(what, keywords)
			a.put(u1, tag)
			options[tag].write(a, c)
		},
		func(p *printer, r *classfile.Reader) {
			tag := int(r.U8())
			if tag >= len(options) || keywords[tag] == "" {
				panic(undecodable{})
			}
			p.word(keywords[tag])
			options[tag].print(p, r)
		},
	}
}

// later refers to a codec that is still being defined.
func later(c *codec) codec {
	return codec{
		func(a *assembler, at *cursor) { c.write(a, at) },
		func(p *printer, r *classfile.Reader) { c.print(p, r) },
	}
}

// writeHex writes the rest of the line, and of the block, as pairs of hexadecimal digits.
func (a *assembler) writeHex(c *cursor) {
	for c.more() {
		digits, err := hex.DecodeString(c.next("bytes").text)
		if err != nil {
			c.unexpected("pairs of hexadecimal digits")
		}
		a.out = append(a.out, digits...)
	}
	for _, row := range c.rows() {
		a.writeHex(row.cursor())
	}
}

func (p *printer) printHex(data []byte) {
	const perLine = 32
	if len(data) <= perLine {
		p.word(hex.EncodeToString(data))
		return
	}
	p.open()
	for line := range slices.Chunk(data, perLine) {
		p.word(hex.EncodeToString(line))
		p.endLine()
	}
	p.close()
}
