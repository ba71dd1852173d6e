package offline

import (
	"errors"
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
	if element == "" {
		return nil, 0, errors.New("the name of a class is empty")
	}
	switch c, err = l.findElement(element); {
	case err != nil:
		return nil, 0, fmt.Errorf("cannot load %s: %w", name, err)
	case c == nil:
		return nil, 0, fmt.Errorf("there is no class %s in the JDK or on the class path%s", element, advice(element))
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

// advice recognizes what users give in place of the name of a class.
func advice(name string) string {
	switch {
	case strings.HasSuffix(name, ".class"), strings.HasSuffix(name, ".java"), strings.HasSuffix(name, ".jar"):
		return ": give the name of a class, and the jar or the folder of its package with -cp"
	case strings.Contains(name, "<"):
		return ": leave out the type arguments. For a species, use Species.layout() or -XX:+PrintFieldLayout"
	}
	return ""
}

// HasClass reports whether there is a class file for a name from a flag, with slashes for its dots.
func (w *World) HasClass(spelling string) bool {
	return class.AnyReading(spelling, func(name string) bool {
		data, err := w.ClassFile(name)
		return data != nil || err != nil
	})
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
		for try := range class.Readings(internal) {
			if c, err := l.Find(prefix + try); c != nil || err != nil {
				return c, err
			}
		}
	}
	return nil, nil
}
