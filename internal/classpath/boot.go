// Package classpath finds the class files of the boot loader, and expands class-path wildcards.
// The other loaders are Java code in the class library, which reads their paths itself.
//
// Invariant: no folder or jar is opened before a search reaches it.
package classpath

import (
	"github.com/tare-vm/tare/internal/jimage"
)

// Boot is the search path of the boot loader. It is safe for concurrent use.
type Boot struct {
	image    *jimage.Image
	appended []*entry
	patches  map[string][]*entry
}

// NewBoot returns a search path over image. appended holds the folders and jars of
// -Xbootclasspath/a, and patches those of --patch-module by module.
func NewBoot(image *jimage.Image, appended []string, patches map[string][]string) *Boot {
	b := &Boot{image: image, appended: newEntries(appended), patches: map[string][]*entry{}}
	for module, paths := range patches {
		b.patches[module] = newEntries(paths)
	}
	return b
}

// Find returns the class file of a class such as java/lang/String and where it came from: jrt:/java.base,
// or the path of a folder or jar. data is nil if there is no such class.
//
// module is the boot module that holds the class's package: its patches are searched, then the image.
// If it is "" only the appended path is searched, which can therefore add no class to a module.
func (b *Boot) Find(name, module string) (data []byte, source string, err error) {
	file := name + ".class"
	if module == "" {
		return search(b.appended, file)
	}
	if data, source, err = search(b.patches[module], file); data != nil || err != nil {
		return data, source, err
	}
	if data, err = b.image.Resource(module, file); data == nil {
		return nil, "", err
	}
	if module == "java.base" { // classes keep their source, so most share this one string
		return data, "jrt:/java.base", nil
	}
	return data, "jrt:/" + module, nil
}

// Close closes the jars that searches opened. The image stays open.
func (b *Boot) Close() {
	closeAll(b.appended)
	for _, entries := range b.patches {
		closeAll(entries)
	}
}
