package assembly

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/jimage"
)

// Library finds classes on a class path, and then in a JDK. It is safe for concurrent use.
type Library struct {
	path  *classpath.Boot
	image func() (*jimage.Image, error)
	open  *jimage.Image
}

// NewLibrary returns a library over a class path as java takes it, which may be empty.
// It calls locate when a search first gets as far as the JDK.
func NewLibrary(classPath string, locate func() (*jdk.JDK, error)) *Library {
	l := &Library{path: classpath.NewBoot(nil, filepath.SplitList(classpath.ExpandWildcards(classPath)), nil)}
	l.image = sync.OnceValues(func() (*jimage.Image, error) {
		j, err := locate()
		if err == nil {
			l.open, err = jimage.Open(j.ImagePath())
		}
		return l.open, err
	})
	return l
}

// Find is a Finder.
func (l *Library) Find(name string) ([]byte, error) {
	if data, _, err := l.path.Find(name, ""); data != nil || err != nil {
		return data, err
	}
	image, err := l.image()
	if err != nil {
		return nil, err
	}
	return image.Resource(image.ModuleOf(path.Dir(name)), name+".class")
}

// Module returns the classes of one of the JDK's modules, sorted by name.
func (l *Library) Module(module string) (classes []Class, err error) {
	image, err := l.image()
	if err != nil {
		return nil, err
	}
	for entry, err := range image.All() {
		if err != nil {
			return nil, err
		}
		if name, isClass := strings.CutSuffix(entry.Name, ".class"); isClass && entry.Module == module {
			data, err := image.Resource(module, entry.Name)
			if err != nil {
				return nil, err
			}
			classes = append(classes, Class{Name: name, Data: data})
		}
	}
	slices.SortFunc(classes, func(a, b Class) int { return strings.Compare(a.Name, b.Name) })
	return classes, nil
}

// Close closes the files that searches opened.
func (l *Library) Close() {
	if l.path.Close(); l.open != nil {
		l.open.Close()
	}
}
