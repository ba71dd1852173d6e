package offline

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
)

// DefaultLength is the length of an array whose name gives none.
const DefaultLength = 4

// Resolve finds the class of an object as a user names it: java.util.HashMap$Node, java/util/HashMap.Node,
// String, int[], Point[100][] or [J. For an array it returns the length too.
func (l *Loader) Resolve(name string) (c *class.Class, length uint32, err error) {
	element, dimensions, length, err := splitArray(name)
	if err != nil {
		return nil, 0, err
	}
	switch c, err = l.findElement(element); {
	case err != nil:
		return nil, 0, fmt.Errorf("cannot load %s: %w", name, err)
	case c == nil:
		return nil, 0, fmt.Errorf("there is no class %s in the JDK or on the class path", element)
	case dimensions == 0 && c.IsPrimitive():
		return nil, 0, fmt.Errorf("%s is a primitive type and has no objects; try %[1]s[]", name)
	case dimensions == 0 && c.IsInterface():
		return nil, 0, fmt.Errorf("%s is an interface and has no objects of its own", name)
	}
	for ; dimensions > 0 && err == nil; dimensions-- {
		c, err = c.ArrayClass()
	}
	return c, length, err
}

func splitArray(name string) (element string, dimensions int, length uint32, err error) {
	element, rest, isArray := strings.Cut(name, "[")
	if !isArray || element == "" {
		return name, 0, DefaultLength, nil
	}
	digits, rest, closed := strings.Cut(rest, "]")
	n, err := strconv.ParseUint(digits, 10, 31)
	if digits == "" {
		n, err = DefaultLength, nil
	}
	if err != nil || !closed || strings.ReplaceAll(rest, "[]", "") != "" {
		return "", 0, 0, fmt.Errorf("%s is not an array such as int[], or String[10][] with a length up to %d", name, math.MaxInt32)
	}
	return element, 1 + len(rest)/2, uint32(n), nil
}

func (l *Loader) findElement(name string) (*class.Class, error) {
	for _, kind := range []classfile.Kind("ZBCSIJFD") {
		if kind.String() == name {
			return l.world.Classes.Primitive(kind), nil
		}
	}
	internal := class.Slashed(name)
	for _, prefix := range [...]string{"", "java/lang/"} {
		// Each separator from the right may be that of a nested class.
		for try := internal; ; {
			if c, err := l.Find(prefix + try); c != nil || err != nil {
				return c, err
			}
			at := strings.LastIndexByte(try, '/')
			if at < 0 {
				break
			}
			try = try[:at] + "$" + try[at+1:]
		}
	}
	return nil, nil
}
