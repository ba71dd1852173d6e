package assembly

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/classfile"
)

// The bits of Java's Float.NaN and Double.NaN.
const (
	floatNaN  = 0x7fc00000
	doubleNaN = 0x7ff8000000000000
)

// bitsPrefix opens a floating-point number that is given by its bits, as a NaN with a payload must be.
const bitsPrefix = "bits:"

// numberTag returns the type that the spelling of a number shows, and the number without its suffix.
// The type is that of the hint, if it has one, for a number that fits several.
func numberTag(text string, hint classfile.Tag) (classfile.Tag, string) {
	body, suffix := text[:len(text)-1], strings.ToLower(text[len(text)-1:])
	_, err := parseInteger(text)
	whole := err == nil || isHex(text) && !strings.ContainsAny(text, "pP") || !strings.ContainsAny(text, ".eENIpPfFdD")
	switch digits, isBits := strings.CutPrefix(text, bitsPrefix); {
	case isBits && len(digits) <= len("0x7fc00000"):
		return classfile.TagFloat, text
	case isBits:
		return classfile.TagDouble, text
	case suffix == "l":
		return classfile.TagLong, body
	case whole && hint >= classfile.TagInteger && hint <= classfile.TagDouble:
		return hint, text
	case whole:
		return classfile.TagInteger, text
	case suffix == "f":
		return classfile.TagFloat, body
	case suffix == "d":
		return classfile.TagDouble, body
	case hint == classfile.TagFloat:
		return hint, text
	}
	return classfile.TagDouble, text
}

func numberConstant(t token, hint classfile.Tag) constant {
	if t.quoted {
		t.fail("expected a number, found the string %v", t)
	}
	tag, text := numberTag(t.text, hint)
	size := constantKinds[tag].size
	bits, err := numberBits(text, tag, 8*size)
	if err != nil {
		t.fail("%v is not a number of type %s", t, strings.ToLower(constantKinds[tag].name))
	}
	return newConstant(tag) + constant(binary.BigEndian.AppendUint64(nil, bits)[8-size:])
}

func numberBits(text string, tag classfile.Tag, width int) (uint64, error) {
	digits, isBits := strings.CutPrefix(text, bitsPrefix)
	integral := tag == classfile.TagInteger || tag == classfile.TagLong
	switch {
	case isBits, integral && isHex(text) && text[0] == '0':
		return strconv.ParseUint(digits, 0, width)
	case integral && isHex(text):
		n, err := strconv.ParseInt(text, 0, width)
		return uint64(n), err
	case integral:
		n, err := strconv.ParseInt(text, 10, width)
		return uint64(n), err
	case text == "NaN" && tag == classfile.TagFloat:
		return floatNaN, nil
	case text == "NaN":
		return doubleNaN, nil
	}
	x, err := strconv.ParseFloat(text, width)
	if tag == classfile.TagFloat {
		return uint64(math.Float32bits(float32(x))), err
	}
	return math.Float64bits(x), err
}

// numberText spells an Integer, Float, Long or Double constant.
func numberText(c constant) string {
	var bits uint64
	for _, b := range []byte(c[1:]) {
		bits = bits<<8 | uint64(b)
	}
	switch c.tag() {
	case classfile.TagInteger:
		return strconv.Itoa(int(int32(bits)))
	case classfile.TagLong:
		return strconv.FormatInt(int64(bits), 10) + "L"
	case classfile.TagFloat:
		return floatText(float64(math.Float32frombits(uint32(bits))), 32, bits, floatNaN, "f")
	}
	return floatText(math.Float64frombits(bits), 64, bits, doubleNaN, "d")
}

func floatText(x float64, width int, bits, usualNaN uint64, suffix string) string {
	if math.IsNaN(x) && bits != usualNaN {
		return fmt.Sprintf("%s%#x", bitsPrefix, bits)
	}
	text := strconv.FormatFloat(x, 'g', -1, width)
	if math.IsInf(x, 0) {
		text = strings.TrimPrefix(text, "+") + "inity"
	} else if !strings.ContainsAny(text, ".eN") {
		text += ".0"
	}
	return text + suffix
}

// tagOf returns the kind of constant that holds a value of a field descriptor.
func tagOf(descriptor string) classfile.Tag {
	switch descriptor {
	case "J":
		return classfile.TagLong
	case "F":
		return classfile.TagFloat
	case "D":
		return classfile.TagDouble
	}
	return classfile.TagInteger
}
