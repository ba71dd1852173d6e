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

	"github.com/tare-vm/tare/api"
	"github.com/tare-vm/tare/internal/atomicfile"
)

func runAPIJar(args []string, stdout, _ io.Writer) error {
	flags := flag.NewFlagSet("api-jar", flag.ContinueOnError)
	force := flags.Bool("force", false, "replace FILE even if it is not a tare.lang jar")
	operands, err := parseFlags(flags, "api-jar [--force] FILE", args, stdout)
	if err != nil {
		return err
	}
	if len(operands) != 1 || operands[0] == "" {
		return usageError{errors.New("name one file")}
	}
	path := operands[0]
	if status, err := os.Stat(path); err == nil {
		switch {
		case !status.Mode().IsRegular():
			return fmt.Errorf("%s is not a file: name one, such as tare-lang.jar", path)
		case !*force && status.Size() > 0 && !isAPIJar(path):
			return fmt.Errorf("%s exists and is not a tare.lang jar: --force replaces it", path)
		}
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	return atomicfile.Write(path, []byte(api.Jar), 0o644)
}

// isAPIJar reports whether a file is the API jar of any version of Tare.
func isAPIJar(path string) bool {
	jar, err := zip.OpenReader(path)
	if err != nil {
		return false
	}
	defer jar.Close()
	manifest, _ := fs.ReadFile(jar, "META-INF/MANIFEST.MF") // a jar with none is another
	return bytes.Contains(manifest, []byte("Automatic-Module-Name: tare.lang\r\n"))
}
