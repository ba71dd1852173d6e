package main

import (
	"bytes"
	"debug/buildinfo"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/tare-vm/tare/internal/javahome"
	"github.com/tare-vm/tare/internal/jdk"
)

func runHome(args []string, stdout, _ io.Writer) error {
	flags := flag.NewFlagSet("home", flag.ContinueOnError)
	named := flags.String("jdk", "", "the `folder` of the JDK (default: JAVA_HOME, else the one that DIR has, else the newest)")
	tare := flags.String("tare", "", "the `file` to copy as bin/java (default: the tare beside taretool, else on the PATH)")
	operands, err := parseFlags(flags, "home [--jdk FOLDER] [--tare FILE] DIR", args, stdout)
	if err != nil {
		return err
	}
	if len(operands) != 1 || operands[0] == "" {
		return usageError{errors.New("name one folder")}
	}
	dir, err := filepath.Abs(operands[0])
	if err != nil {
		return err
	}
	library, err := libraryForHome(dir, *named)
	if err != nil {
		return err
	}
	launcher, err := readLauncher(*tare)
	if err != nil {
		return err
	}
	if err := javahome.Make(dir, library, launcher); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "# Tare, on the class library of Java %s in %q. To use it:\nexport JAVA_HOME='%s'\nexport PATH=\"$JAVA_HOME/bin:$PATH\"\n",
		library.Version, library.Home, strings.ReplaceAll(dir, "'", `'\''`))
	return err
}

func libraryForHome(dir, named string) (library *jdk.JDK, err error) {
	if named != "" {
		library, err = jdk.Open(named)
	} else if library, err = jdk.Open(dir); err != nil || os.Getenv("JAVA_HOME") != "" {
		if sameFolder(os.Getenv("JAVA_HOME"), dir) && err != nil { // it was set ahead of time
			library, err = jdk.Newest()
		} else {
			library, err = jdk.Find()
		}
	}
	if err != nil {
		return nil, err
	}
	return library.Original(), nil
}

func sameFolder(path, absolute string) bool {
	other, err := filepath.Abs(path)
	return path != "" && err == nil && other == absolute
}

// readLauncher returns the content of Tare's executable, which it looks for if path is "".
func readLauncher(path string) ([]byte, error) {
	if path == "" {
		self, _ := os.Executable() // the PATH is left
		var err error
		if path, err = exec.LookPath(filepath.Join(filepath.Dir(self), "tare")); err != nil {
			path, err = exec.LookPath("tare")
		}
		if err != nil {
			return nil, errors.New("tare is neither beside taretool nor on the PATH: name it with --tare")
		}
	}
	if status, err := os.Stat(path); err == nil && !status.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", path)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if build, err := buildinfo.Read(bytes.NewReader(content)); err != nil || !strings.HasSuffix(build.Path, "/cmd/tare") {
		return nil, fmt.Errorf("%s is not Tare's executable", path)
	}
	return content, nil
}
