package estimate

import (
	"strings"
	"sync"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/lower"
	"github.com/tare-vm/tare/internal/offline"
)

// outline is the little that the passes need of a class file.
type outline struct {
	name string
	once sync.Once

	exists bool
	err    error
	super  string
	fields []declaredField // of instances
	// isFinal says that the class is, and all those fields.
	isFinal bool
}

func (o *outline) isMutable() bool { return o.exists && !o.isFinal }

type declaredField struct{ name, descriptor string }

// outlines reads class files ahead on a goroutine of its own, since for a program of many classes that takes longer than its dump.
type outlines struct {
	files  *offline.World
	mu     sync.Mutex // for byName
	byName map[string]*outline
	wanted chan string
	done   chan struct{}
}

func newOutlines(files *offline.World) *outlines {
	const ahead = 4096
	all := &outlines{files: files, byName: map[string]*outline{}, wanted: make(chan string, ahead), done: make(chan struct{})}
	go func() {
		defer close(all.done)
		for name := range all.wanted {
			for o, isNew := all.find(name); isNew; o, isNew = all.find(o.super) {
				if all.read(o); o.super == "" {
					break
				}
			}
		}
	}()
	return all
}

func (all *outlines) find(name string) (o *outline, isNew bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if o = all.byName[name]; o != nil {
		return o, false
	}
	o = &outline{name: name}
	all.byName[name] = o
	return o, true
}

// expect says that a class and its superclasses will be asked for.
func (all *outlines) expect(name string) {
	select {
	case all.wanted <- name:
	default: // get will read it
	}
}

func (all *outlines) get(name string) *outline {
	o, _ := all.find(name)
	all.read(o)
	return o
}

// close waits until no file is being read ahead, and forgets them all. Those that are asked for later are read then.
func (all *outlines) close() {
	close(all.wanted)
	for range all.wanted {
	}
	<-all.done
	all.byName = map[string]*outline{}
}

func (all *outlines) read(o *outline) {
	o.once.Do(func() {
		var file *classfile.File
		if file, o.err = all.classFile(o.name); file == nil {
			return
		}
		// The strings are copied so that the file can go.
		o.exists, o.isFinal, o.super = true, file.Flags.Has(classfile.Final), strings.Clone(file.ClassName(file.Super))
		for _, f := range file.Fields {
			if !f.Flags.Has(classfile.Static) {
				o.fields = append(o.fields, declaredField{strings.Clone(file.UTF8(f.Name)), strings.Clone(file.UTF8(f.Descriptor))})
				o.isFinal = o.isFinal && f.Flags.Has(classfile.Final)
			}
		}
	})
}

// classFile returns the checked class file with a name, or nil.
func (all *outlines) classFile(name string) (*classfile.File, error) {
	data, err := all.files.ClassFile(name)
	if data == nil {
		return nil, err
	}
	file, err := classfile.Parse(data)
	if err == nil && !all.files.InJDK(name) {
		err = file.Check()
	}
	if err != nil {
		return nil, err
	}
	if file.HasCarriers() { // its fields are those of the file that runs
		lowered, err := lower.File(file)
		if err != nil {
			return nil, err
		}
		return lowered.File, nil
	}
	return file, nil
}
