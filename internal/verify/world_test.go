package verify_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
	"github.com/tare-vm/tare/internal/verify"
)

// world is the classes that a test can name: a JDK's, and those of some jars.
type world struct {
	image  *jimage.Image
	extra  map[string][]byte
	parsed map[string]*classfile.File
}

func newWorld(t testing.TB, j *jdk.JDK) *world {
	image, err := jimage.Open(j.ImagePath())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(image.Close)
	return &world{image, map[string][]byte{}, map[string]*classfile.File{}}
}

// addJar returns the classes of a jar, and makes those with new names visible.
func (w *world) addJar(t testing.TB, file string) (classes []sample) {
	jar, err := zip.OpenReader(file)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = jar.Close() }()
	for _, entry := range jar.File {
		name, isClass := strings.CutSuffix(entry.Name, ".class")
		if !isClass || path.Base(name) == "module-info" {
			continue
		}
		r, err := entry.Open()
		if err != nil {
			t.Fatal(err)
		}
		data, err := io.ReadAll(r)
		if err != nil {
			t.Fatal(err)
		}
		if classes = append(classes, sample{name, data}); w.extra[name] == nil {
			w.extra[name] = data
		}
	}
	return classes
}

type sample struct {
	name string
	data []byte
}

var errMissing = errors.New("missing class")

// find returns a class whose superclasses are all there, or nil.
func (w *world) find(name string) *classfile.File {
	f, known := w.parsed[name]
	if !known {
		data, _ := w.image.Resource(w.image.ModuleOf(path.Dir(name)), name+".class")
		if data == nil {
			data = w.extra[name]
		}
		if f, _ = classfile.Parse(data); f != nil && f.Super != 0 && w.find(f.ClassName(f.Super)) == nil {
			f = nil
		}
		w.parsed[name] = f
	}
	return f
}

// loader is a verify.Hierarchy that records what it is asked for.
type loader struct {
	*world
	subject *classfile.File
	loaded  []string
}

func (l *loader) Lookup(name string) (verify.ClassInfo, error) {
	if name == l.subject.Name() {
		return loadedClass{l.subject, l}, nil
	}
	if l.loaded = append(l.loaded, name); l.find(name) == nil {
		return nil, fmt.Errorf("%w %s", errMissing, name)
	}
	return loadedClass{l.find(name), l}, nil
}

type loadedClass struct {
	*classfile.File
	loader *loader
}

func (c loadedClass) InternalName() string { return c.Name() }
func (c loadedClass) IsInterface() bool    { return c.Flags.Has(classfile.Interface) }

func (c loadedClass) SuperInfo() verify.ClassInfo {
	switch name := c.ClassName(c.Super); {
	case c.Super == 0:
		return nil
	case name == c.loader.subject.Name():
		return loadedClass{c.loader.subject, c.loader}
	default:
		return loadedClass{c.loader.find(name), c.loader}
	}
}

func (c loadedClass) ProtectedElsewhere(name, descriptor string, method bool) bool {
	members := c.Fields
	if method {
		members = c.Methods
	}
	i := slices.IndexFunc(members, func(m classfile.Member) bool {
		return c.UTF8(m.Name) == name && c.UTF8(m.Descriptor) == descriptor
	})
	if i >= 0 {
		return members[i].Flags.Has(classfile.Protected) && path.Dir(c.Name()) != path.Dir(c.loader.subject.Name())
	}
	return c.Super != 0 && c.SuperInfo().ProtectedElsewhere(name, descriptor, method)
}

// link does to a class file what the VM does before it runs any of it.
func (w *world) link(data []byte) (l *loader, err error) {
	l = &loader{world: w}
	if l.subject, err = classfile.Parse(data); err != nil {
		return l, err
	}
	f := l.subject
	if err := f.Check(); err != nil {
		return l, err
	}
	for super := f; super.Super != 0; {
		name := super.ClassName(super.Super)
		if super = w.find(name); super == nil || name == f.Name() {
			return l, fmt.Errorf("%w %s", errMissing, name)
		}
	}
	if f.Name() == "java/lang/Object" && f.Super != 0 {
		return l, errMissing
	}
	return l, verify.Class(f, l)
}

// verdict returns the simple name of the Java error that err stands for, or "ok".
func verdict(err error) string {
	switch err.(type) {
	case nil:
		return "ok"
	case *verify.Error:
		return "VerifyError"
	case *classfile.FormatError:
		return "ClassFormatError"
	}
	return "NoClassDefFoundError"
}
