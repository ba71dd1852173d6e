// Package api holds the Java classes that are built into Tare: packages tare.lang and tare.util, and the
// IdentityException that the supported JDKs lack. The script named build makes the jars from src and base.
package api

import (
	"archive/zip"
	_ "embed"
	"io/fs"
	"strings"
)

// Jar is tare-lang.jar: what programs compile against, and run with on other virtual machines.
//
//go:embed tare-lang.jar
var Jar string

//go:embed base.jar
var baseJar string

// Find returns the class file of a built-in class, given its internal name, or nil.
func Find(name string) []byte {
	jar := Jar
	if name == "java/lang/IdentityException" {
		jar = baseJar
	} else if !strings.HasPrefix(name, "tare/") {
		return nil
	}
	return read(jar, name+".class")
}

func read(jar, path string) []byte {
	archive, err := zip.NewReader(strings.NewReader(jar), int64(len(jar)))
	if err != nil {
		return nil
	}
	data, _ := fs.ReadFile(archive, path) // nil if it is not there
	return data
}
