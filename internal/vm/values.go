package vm

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/url"
	"path/filepath"
	"strings"
	"sync"

	"github.com/tare-vm/tare/api"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
)

// withBuiltIns puts Tare's own classes behind the boot path.
func withBuiltIns(boot *classpath.Boot) func(name, module string) ([]byte, string, error) {
	return func(name, module string) ([]byte, string, error) {
		data, source, err := boot.Find(name, module)
		if data == nil && err == nil {
			return api.Find(name), "built in", nil
		}
		return data, source, err
	}
}

func (v *VM) valueConfig() class.ValueConfig {
	o, h := v.runtime.Options, v.runtime.Heap
	h.PacksValues = o.ValueImmediates && h.HasImmediates()
	classPath, _ := o.Property("java.class.path")
	peeker := &peeker{classPath: classPath}
	v.runtime.Host.OnRelease(peeker.close)
	config := class.ValueConfig{
		FlattenFields: o.FieldFlattening, FlattenArrays: o.ArrayFlattening, Immediates: h.PacksValues, Carry: o.ValueStorage,
		Model: container.Model{
			RefSize: h.Size(), Atomic128: container.HasAtomic128() && h.Alignment >= 16,
			Prefer: o.ContainerEncoding, Key: cmp.Or(o.ContainerKey, rand.Uint64()),
		},
		IsAnnotated: peeker.isAnnotated,
		Warn:        v.warn,
	}
	if o.EnumIndexes && !o.EnumImmediates {
		config.IsEnum = peeker.isEnum
	}
	for _, name := range o.ValueClasses {
		config.Named = append(config.Named, class.Slashed(name))
	}
	for _, name := range o.LooseValueClasses {
		config.Loose = append(config.Loose, class.Slashed(name))
	}
	if o.PrintFieldLayout {
		config.OnLayout = func(c *class.Class) {
			if !c.Loader.Privileged || c.IsValue || c.IsArray() || c.IsSpecies() || len(c.Containers) > 0 {
				fmt.Print(c.DescribeLayout())
			}
		}
	}
	return config
}

// peeker looks for the ValueClass annotation, and for enums, in class files that have not been loaded. Loading the
// type of every field early would be slow, and programs could tell.
//
// It always looks beside a holder that came from a folder. Jars cost more to open, so it searches
// them only once some class has named package tare.lang.
type peeker struct {
	classPath string

	mu       sync.Mutex
	inUse    bool
	examined *classfile.File
	paths    map[string]*classpath.Boot
	answers  map[[2]string]bool
}

func (p *peeker) isAnnotated(holder *classfile.File, source, name string) bool {
	location, isFile := strings.CutPrefix(source, "file:")
	if !isFile || strings.HasPrefix(name, "java/") {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.inUse && holder != p.examined {
		p.inUse, p.examined = bytes.Contains(holder.Bytes(), []byte("tare/lang/")), holder
	}
	if !p.inUse && !strings.HasSuffix(location, "/") {
		return false
	}
	key := [2]string{location, name}
	if answer, known := p.answers[key]; known {
		return answer
	}
	data := p.findBeside(name, location)
	if data == nil && p.inUse {
		data = p.find(name, p.classPath)
	}
	key[1] = strings.Clone(name)
	p.answers[key] = bytes.Contains(data, []byte(class.ValueAnnotation))
	p.inUse = p.inUse || p.answers[key]
	return p.answers[key]
}

func (p *peeker) isEnum(source, name string) bool {
	location, isFile := strings.CutPrefix(source, "file:")
	if !isFile {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	data := p.findBeside(name, location)
	if data == nil {
		data = p.find(name, p.classPath)
	}
	file, err := classfile.Parse(data)
	return err == nil && file.Flags.Has(classfile.Enum)
}

func (p *peeker) findBeside(name, location string) []byte {
	if p.paths == nil {
		p.paths, p.answers = map[string]*classpath.Boot{}, map[[2]string]bool{}
	}
	if plain, err := url.PathUnescape(location); err == nil {
		location = plain
	}
	return p.find(name, location)
}

func (p *peeker) find(name, path string) []byte {
	if p.paths[path] == nil {
		p.paths[path] = classpath.NewBoot(nil, filepath.SplitList(path), nil)
	}
	data, _, _ := p.paths[path].Find(name, "") // the loader reports a damaged file when it gets there
	return data
}

func (p *peeker) close() {
	for _, path := range p.paths {
		path.Close()
	}
}

func (v *VM) nameConfig() (names class.NameConfig) {
	r := &v.runtime
	if o := r.Options; r.Heap.HasImmediates() && (o.EnumImmediates || o.StringImmediates) {
		r.Heap.Bodies = r.Collector.NewRoots(0, heap.MaxNames)
		names = class.NameConfig{Enums: o.EnumImmediates, Strings: o.StringImmediates}
	}
	return names
}
