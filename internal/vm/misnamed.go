package vm

import (
	"path/filepath"
	"slices"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/java"
)

// misnamed finds the names in the flags for value classes that no class has. Any later loader may have
// one, so only the end of the run can tell. By then a loader may be closed, so each is asked for the
// class files when it defines its first class.
type misnamed struct {
	mu    sync.Mutex
	unmet []string
	asked map[class.ID]bool
}

// watchValueNames returns nil if the flags name no class.
func watchValueNames(r *java.Runtime) *misnamed {
	names := r.Classes.Values.Spellings()
	if len(names) == 0 {
		return nil
	}
	m := &misnamed{unmet: names, asked: map[class.ID]bool{}}
	r.OnDefine = m.defined
	return m
}

func (m *misnamed) defined(e *java.Env, c *class.Class) {
	names, isFirst := m.toAsk(c)
	if len(names) == 0 {
		return
	}
	if isFirst { // Go reads the class path far sooner than a loader can search the JDK's modules
		classPath, _ := e.Options.Property("java.class.path")
		path := classpath.NewBoot(nil, filepath.SplitList(classPath), nil)
		defer path.Close()
		e.Blocking(func() {
			names = m.search(names, func(name string) bool {
				data, _, _ := path.Find(name, "") // the loader is asked next
				return data != nil
			})
		})
	}
	m.search(names, func(name string) bool { return mayHaveClass(e, c.Loader, name) })
}

// toAsk notes that c exists, and returns the names to ask its loader for, and whether no other has been asked.
func (m *misnamed) toAsk(c *class.Class) (names []string, isFirst bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.unmet = slices.DeleteFunc(m.unmet, func(spelling string) bool { return class.Spells(spelling, c.Name) })
	if len(m.unmet) == 0 || c.Loader.Privileged || m.asked[c.Loader.ID] {
		return nil, false
	}
	m.asked[c.Loader.ID] = true
	return slices.Clone(m.unmet), len(m.asked) == 1
}

// search drops the names that stand for a class which exists, and returns the others.
func (m *misnamed) search(names []string, exists func(name string) bool) (missing []string) {
	for _, spelling := range names {
		if !class.AnyReading(spelling, exists) {
			missing = append(missing, spelling)
			continue
		}
		m.mu.Lock()
		m.unmet = slices.DeleteFunc(m.unmet, func(other string) bool { return other == spelling })
		m.mu.Unlock()
	}
	return missing
}

// mayHaveClass is true of a loader that throws, too.
func mayHaveClass(e *java.Env, l *class.Loader, name string) (found bool) {
	e.Scoped(func() {
		found = true
		e.Try(func() {
			loader, file := e.NewHandle(java.Handle(l.Object).Ref()), e.NewString(name+".class")
			found = !e.Invoke("java/lang/ClassLoader", "getResource(Ljava/lang/String;)Ljava/net/URL;", loader.Value(), file.Value()).Object().IsNull()
		})
	})
	return found
}

// report warns of each name. A run that loaded none of a program, as with -version, says nothing of them.
func (m *misnamed) report(warn func(string)) {
	m.mu.Lock()
	unmet, ran := slices.Clone(m.unmet), len(m.asked) > 0
	m.mu.Unlock()
	if ran {
		for _, spelling := range unmet {
			warn(class.Misnamed(spelling))
		}
	}
}
