package assembly

import (
	"strconv"
	"strings"
)

// A cursor reads a statement from left to right.
type cursor struct {
	*statement
	at        int
	blockRead bool
}

func (s *statement) cursor() *cursor { return &cursor{statement: s} }

func (c *cursor) more() bool { return c.at < len(c.tokens) }

func (c *cursor) left() int { return len(c.tokens) - c.at }

// peek returns the next token, or else an empty one at the end of the line.
func (c *cursor) peek() token {
	if c.more() {
		return c.tokens[c.at]
	}
	last := c.tokens[len(c.tokens)-1]
	return token{file: last.file, line: last.line, column: c.endColumn}
}

// last returns the token that was read last.
func (c *cursor) last() token { return c.tokens[max(c.at-1, 0)] }

// next reads a token. Its description serves the message if there is none.
func (c *cursor) next(what string) token {
	if !c.more() {
		c.peek().fail("expected %s", what)
	}
	c.at++
	return c.last()
}

// accept reads a keyword if that comes next.
func (c *cursor) accept(keyword string) bool {
	found := c.peek().is(keyword)
	if found {
		c.at++
	}
	return found
}

// unexpected refuses the token that was read last.
func (c *cursor) unexpected(what string) { c.last().fail("expected %s, found %v", what, c.last()) }

// choice reads one of some keywords, and returns its place among them. Empty ones are gaps.
func (c *cursor) choice(what string, keywords []string) int {
	var listed []string
	for i, keyword := range keywords {
		if keyword == "" {
			continue
		} else if c.accept(keyword) {
			return i
		}
		listed = append(listed, keyword)
	}
	what += " (" + strings.Join(listed, ", ") + ")"
	c.next(what)
	c.unexpected(what)
	return 0
}

func (c *cursor) number(what string, least, most int) int {
	return c.next(what).number(what, least, most)
}

func (t token) number(what string, least, most int) int {
	n, err := parseInteger(t.text)
	if t.quoted || err != nil || n < int64(least) || n > int64(most) {
		t.fail("expected %s from %d to %d, found %v", what, least, most, t)
	}
	return int(n)
}

// parseInteger reads decimal, or hexadecimal after 0x. A leading zero does not mean octal.
func parseInteger(text string) (int64, error) {
	if isHex(text) {
		return strconv.ParseInt(text, 0, 64)
	}
	return strconv.ParseInt(text, 10, 64)
}

func isHex(text string) bool {
	return strings.HasPrefix(strings.ToLower(strings.TrimLeft(text, "+-")), "0x")
}

// rows returns the statements of the block, which may be left out if it is empty.
func (c *cursor) rows() []statement {
	c.blockRead = true
	c.end()
	return c.block
}

// end refuses whatever has not been read.
func (c *cursor) end() {
	if c.more() {
		c.peek().fail("unexpected %v", c.peek())
	} else if c.hasBlock && !c.blockRead {
		c.peek().fail("this statement takes no block")
	}
}
