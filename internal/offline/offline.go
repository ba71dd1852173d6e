// Package offline loads classes as the VM does, with its flags and its checks, but runs no Java code.
//
// Every module of the JDK counts as part of the boot loader, which changes no layout.
//
// Invariant: a class must not be used after its World is closed. A World is for one goroutine, but for ClassFile and InJDK.
package offline

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/options"
	"github.com/tare-vm/tare/internal/vm"
)

// Config says which VM to imitate.
type Config struct {
	Options options.Options
	JDK     *jdk.JDK
	// ClassPath lists folders and jars, with its wildcards expanded. It may be empty.
	ClassPath string
}

// World is the JDK's classes and a class path under one set of flags.
type World struct {
	*vm.Unbooted
	config  Config
	path    *classPath
	host    host
	modules sync.Map // by package, with "" for one that is not the JDK's
}

// classPath keeps its jars open for as long as a world uses it.
type classPath struct {
	*classpath.Boot
	worlds int
}

// Open returns a world. Warnings of classes that a wildcard matches in vain go to warn.
func Open(config Config, warn func(string)) (*World, error) {
	return open(config, &classPath{Boot: classpath.NewBoot(nil, filepath.SplitList(config.ClassPath), nil)}, warn)
}

// Under returns a world with the same JDK and class path under other flags. It gives no warnings.
func (w *World) Under(flags options.Options) (*World, error) {
	return open(Config{flags, w.config.JDK, w.config.ClassPath}, w.path, func(string) {})
}

func open(config Config, path *classPath, warn func(string)) (*World, error) {
	config.Options.Properties = []options.Property{{Key: "java.class.path", Value: config.ClassPath}}
	unbooted, err := vm.NewUnbooted(config.Options, config.JDK)
	if err != nil {
		return nil, err
	}
	w := &World{Unbooted: unbooted, config: config, path: path}
	path.worlds++
	w.host.loaders = map[*class.Loader]*Loader{}
	r := w.Classes
	inModule := r.FindBoot
	r.FindBoot = func(name, _ string) ([]byte, string, error) { return inModule(name, w.moduleOf(name)) }
	r.Values.Warn, r.Base.Open = warn, true
	if r.Values.IsEnum != nil {
		r.Values.IsEnum = w.isEnum
	}
	if err := r.Bootstrap(&w.host); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// Close gives back the world's memory and files.
func (w *World) Close() {
	if w.path.worlds--; w.path.worlds == 0 {
		w.path.Close()
	}
	w.Unbooted.Close()
}

func (w *World) moduleOf(name string) string {
	pkg := name[:max(0, strings.LastIndexByte(name, '/'))]
	if module, known := w.modules.Load(pkg); known {
		return module.(string)
	}
	module := w.Image.ModuleOf(pkg)
	w.modules.Store(strings.Clone(pkg), module)
	return module
}

// isEnum looks in the jars that are open already, where a VM opens them for that.
func (w *World) isEnum(source, name string) bool {
	if !strings.HasPrefix(source, "file:") {
		return false
	}
	data, _, _ := w.path.Find(name, "") // the loader reports a damaged file when it gets there
	file, err := classfile.Parse(data)
	return err == nil && file.Flags.Has(classfile.Enum)
}

// InJDK reports whether the package of a class belongs to a module of the JDK.
func (w *World) InJDK(name string) bool { return w.moduleOf(name) != "" }

// ClassFile returns the bytes that a class would be loaded from, or nil.
func (w *World) ClassFile(name string) ([]byte, error) {
	data, _, err := w.Classes.FindBoot(name, "")
	if data == nil && err == nil {
		data, _, err = w.path.Find(name, "")
	}
	return data, err
}

// Loader stands for the application's class loader. Each one lays out the class path afresh, under the
// registry's settings of the moment.
type Loader struct {
	// Substitute, if set, may give a class file to take in place of the one on the class path. Its names need not be legal.
	Substitute func(name string) []byte

	world  *World
	loader *class.Loader
}

// NewLoader returns a loader that has loaded nothing.
func (w *World) NewLoader() *Loader {
	l := &Loader{world: w, loader: w.Classes.NewLoader(true, false)}
	w.host.loaders[l.loader] = l
	return l
}

// Find returns the class or array class with an internal name, or nil if there is none.
func (l *Loader) Find(name string) (*class.Class, error) { return l.loader.Find(&l.world.host, name) }

func (l *Loader) load(name string) (*class.Class, error) {
	w := l.world
	if l.Substitute != nil {
		if data := l.Substitute(name); data != nil {
			file, err := classfile.Parse(data)
			return l.loader.Define(&w.host, class.Definition{Name: name, Data: data, Trusted: err == nil && file.Check() != nil})
		}
	}
	if c, err := w.Classes.Boot.Find(&w.host, name); c != nil || err != nil || w.InJDK(name) {
		return c, err
	}
	data, location, err := w.path.Find(name, "")
	if data == nil {
		return nil, err
	}
	return l.loader.Define(&w.host, class.Definition{Name: name, Data: data, Source: codeSource(location)})
}

// codeSource spells a folder or a jar as the library's loader would. The search for annotated classes depends on it.
func codeSource(location string) string {
	if info, err := os.Stat(location); location == "" || err == nil && info.IsDir() {
		location = filepath.Clean(location) + "/"
	}
	return "file:" + (&url.URL{Path: location}).EscapedPath()
}

// host does without Java what loading asks of it.
type host struct {
	loaders  map[*class.Loader]*Loader
	defining []*class.Class
}

func (h *host) LoadWith(l *class.Loader, name string) (*class.Class, error) {
	return h.loaders[l].load(name)
}

func (h *host) Defining() *[]*class.Class { return &h.defining }

// IsInstance is asked only about ClassNotFoundException, and an absent class gives no error here.
func (h *host) IsInstance(error, string) bool { return false }

func (h *host) Remember(_ *class.Class, err error) *class.Error {
	return &class.Error{Class: class.LinkageError, Message: err.Error()}
}

func (h *host) LinkPolymorphic(_ *class.Class, m *class.Method, _ string) (*class.Link, error) {
	return nil, class.Errorf(class.LinkageError, "only a running VM can link %s", m)
}
