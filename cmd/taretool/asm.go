package main

import (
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
	"github.com/tare-vm/tare/internal/atomicfile"
	"github.com/tare-vm/tare/internal/jdk"
)

const classMagic = "\xca\xfe\xba\xbe"

func runAsm(args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("asm", flag.ContinueOnError)
	dir := flags.String("d", ".", "write the class files under this `folder`")
	classPath := classPathFlag(flags, "where to find other classes before the JDK")
	noVerify := flags.Bool("no-verify", false, "write classes that the VM would refuse")
	operands, err := parseFlags(flags, "asm [-d DIR] [-cp PATH] [--no-verify] SOURCE...\n"+
		"A source is a text file, a folder with .tasm files, or - for standard input.", args, stdout)
	if err != nil {
		return err
	} else if len(operands) == 0 {
		return usageError{errors.New("name at least one source")}
	}
	sources, err := readSources(operands)
	if err != nil {
		return err
	}
	library := assembly.NewLibrary(*classPath, jdk.Find)
	defer library.Close()
	classes, err := assembly.Assemble(library.Find, sources...)
	if err == nil && !*noVerify {
		var unchecked []error
		unchecked, err = assembly.Verify(library.Find, classes)
		for _, warning := range unchecked {
			_, _ = fmt.Fprintln(stderr, warning)
		}
	}
	if err != nil {
		_, _ = fmt.Fprintln(stderr, err) // on lines of their own, where editors find them
		return errors.New("no class was written")
	}
	return writeClasses(*dir, classes)
}

// classPathFlag defines -cp under the names that java has for it.
func classPathFlag(flags *flag.FlagSet, help string) *string {
	path := flags.String("cp", "", "a class `path`: "+help)
	for _, name := range []string{"classpath", "class-path"} {
		flags.StringVar(path, name, "", "the same as -cp `path`")
	}
	return path
}

func readSources(operands []string) (sources []assembly.Source, err error) {
	seen := map[string]bool{}
	for _, operand := range operands {
		paths := []string{operand}
		if info, err := os.Stat(operand); err == nil && info.IsDir() && operand != "-" {
			if paths, err = filesUnder(operand, assembly.Extension); err != nil {
				return nil, err
			}
		}
		for _, path := range paths {
			if seen[filepath.Clean(path)] {
				continue
			}
			seen[filepath.Clean(path)] = true
			text, err := readAtMost(path, assembly.MaxSourceSize)
			if err != nil {
				return nil, err
			}
			if path == "-" {
				path = "<stdin>"
			}
			sources = append(sources, assembly.Source{Name: path, Text: text})
		}
	}
	return sources, nil
}

// filesUnder returns the files with an extension in a folder and those below it. There is at least one.
func filesUnder(dir, extension string) (paths []string, err error) {
	// The separator makes the walk follow dir itself, if that is a link.
	err = filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && strings.HasSuffix(path, extension) && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, path)
		}
		return err
	})
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("there is no %s file under %s", extension, dir)
	}
	return paths, err
}

// readAtMost reads a file, or standard input for -.
func readAtMost(path string, limit int) ([]byte, error) {
	if path == "-" {
		return readLimited(os.Stdin, "standard input", limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	return readLimited(file, path, limit)
}

func readLimited(r io.Reader, name string, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB", name, limit>>20)
	}
	return data, err
}

// writeClasses checks every destination before it writes to any.
func writeClasses(dir string, classes []assembly.Class) error {
	paths := make([]string, len(classes))
	for i, class := range classes {
		if !fs.ValidPath(class.Name) || strings.ContainsRune(class.Name, 0) {
			return fmt.Errorf("%v: the class name %q is no path under the output folder", class.Position, class.Name)
		}
		paths[i] = filepath.Join(dir, class.Name+".class")
		if old, err := os.ReadFile(paths[i]); err == nil && len(old) > 0 && !bytes.HasPrefix(old, []byte(classMagic)) {
			return fmt.Errorf("%s exists and is not a class file", paths[i])
		}
	}
	for i, class := range classes {
		if err := writeUnder(paths[i], class.Data); err != nil {
			return err
		}
	}
	return nil
}

// writeUnder writes a file, and makes the folders that lead to it.
func writeUnder(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, data, 0o666)
}
