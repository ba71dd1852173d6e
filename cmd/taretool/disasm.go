package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tare-vm/tare/internal/assembly"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/jdk"
)

func runDisasm(args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("disasm", flag.ContinueOnError)
	d := disassembly{stdout: stdout, stderr: stderr, written: map[string]bool{}}
	flags.StringVar(&d.dir, "d", "", "write a .tasm file for each class under this `folder`, and print nothing")
	flags.BoolVar(&d.force, "force", false, "with -d, replace files that exist and differ")
	flags.BoolVar((*bool)(&d.style), "exact", false, "keep the constant pool, limits and stack maps, so that asm gives the same bytes")
	classPath := classPathFlag(flags, "where to find a class by name before the JDK")
	operands, err := parseFlags(flags, "disasm [--exact] [-cp PATH] [-d DIR [--force]] INPUT...\n"+
		"An input is a class file, a folder, a jar, a class name such as java.lang.String, or a module of the JDK such as jrt:/java.base.", args, stdout)
	if err != nil {
		return err
	} else if len(operands) == 0 {
		return usageError{errors.New("name at least one class file, folder, jar or class")}
	}
	if *classPath == "" {
		*classPath = "."
	}
	d.library = assembly.NewLibrary(*classPath, jdk.Find)
	defer d.library.Close()
	for _, operand := range operands {
		if err := d.input(operand); err != nil {
			return err
		}
	}
	if d.failed > 0 {
		return fmt.Errorf("%d of %d classes could not be read", d.failed, d.failed+d.done)
	}
	return nil
}

// A disassembly is one run of the command.
type disassembly struct {
	stdout, stderr io.Writer
	dir            string
	force          bool
	style          assembly.Style
	library        *assembly.Library
	written        map[string]bool
	done, failed   int
}

func (d *disassembly) input(operand string) error {
	if module, isModule := strings.CutPrefix(operand, "jrt:/"); isModule {
		return d.module(strings.TrimSuffix(module, "/"))
	}
	info, err := os.Stat(operand)
	switch extension := filepath.Ext(operand); {
	case err == nil && info.IsDir():
		return d.folder(operand)
	case err == nil && classpath.CheckJar(operand) == nil && !startsAsClass(operand):
		return d.jar(operand)
	case err == nil && extension == ".jar":
		return fmt.Errorf("%s: %w", operand, classpath.ErrNotAJar)
	case err == nil, operand == "-":
		return d.file(operand, strings.TrimSuffix(filepath.Base(operand), ".class"))
	case extension == ".class", extension == ".jar", !errors.Is(err, fs.ErrNotExist):
		return err
	}
	for name := range class.Readings(class.Slashed(operand)) {
		if data, err := d.library.Find(name); err != nil {
			return err
		} else if data != nil {
			return d.class(operand, name, data)
		}
	}
	return fmt.Errorf("%s is neither a file nor a class on the class path or in the JDK", operand)
}

// startsAsClass tells a class file with a zip signature among its constants from a jar.
func startsAsClass(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // nothing was written
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(classMagic))))
	return string(start) == classMagic
}

func (d *disassembly) module(name string) error {
	classes, err := d.library.Module(name)
	if err == nil && len(classes) == 0 {
		return fmt.Errorf("the JDK has no module %q", name)
	}
	for _, c := range classes {
		if err := d.class(c.Name, c.Name, c.Data); err != nil {
			return err
		}
	}
	return err
}

func (d *disassembly) folder(dir string) error {
	paths, err := filesUnder(dir, ".class")
	for _, path := range paths {
		name, err := filepath.Rel(dir, strings.TrimSuffix(path, ".class"))
		if err == nil {
			err = d.file(path, name)
		}
		if err != nil {
			return err
		}
	}
	return err
}

func (d *disassembly) file(path, name string) error {
	data, err := readAtMost(path, classpath.MaxClassSize)
	if err != nil {
		return err
	}
	return d.class(path, name, data)
}

func (d *disassembly) jar(path string) error {
	jar, err := zip.OpenReader(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = jar.Close() }() // nothing was written
	before := d.done + d.failed
	for _, entry := range jar.File {
		name, isClass := strings.CutSuffix(entry.Name, ".class")
		if !isClass {
			continue
		}
		origin := path + "!/" + entry.Name
		var data []byte
		r, err := entry.Open()
		if err == nil {
			data, err = readLimited(r, "the class", classpath.MaxClassSize)
			err = errors.Join(err, r.Close())
		}
		if err != nil {
			d.skip(origin, err)
		} else if err := d.class(origin, name, data); err != nil {
			return err
		}
	}
	if d.done+d.failed == before {
		return fmt.Errorf("there is no class file in %s", path)
	}
	return nil
}

// skip lets one damaged class not hide the others.
func (d *disassembly) skip(origin string, why error) {
	_, _ = fmt.Fprintf(d.stderr, "%s: %v\n", origin, why)
	d.failed++
}

// class prints a class, or writes it to the file for a name.
func (d *disassembly) class(origin, name string, data []byte) error {
	text, err := assembly.Disassemble(data, d.style)
	if err != nil {
		d.skip(origin, err)
		return nil
	}
	if d.done++; d.dir == "" {
		if d.done > 1 {
			text = append([]byte("\n"), text...)
		}
		_, err := d.stdout.Write(text)
		return err
	}
	if !filepath.IsLocal(name) {
		return fmt.Errorf("%s: this name is no path under the output folder", origin)
	}
	path := filepath.Join(d.dir, name+assembly.Extension)
	switch old, err := os.ReadFile(path); {
	case err != nil, bytes.Equal(old, text):
	case d.written[path]:
		return fmt.Errorf("%s and an earlier input would both be written to %s", origin, path)
	case !d.force:
		return fmt.Errorf("%s exists and differs: --force replaces it", path)
	}
	d.written[path] = true
	return writeUnder(path, text)
}
