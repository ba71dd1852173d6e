package jdk

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// HomeRecord is the file that marks a Tare home: a folder of links into a JDK, with Tare as its bin/java.
const HomeRecord = "tare-home.json"

// FindForLauncher is Find, but a launcher that is the bin/java of a JDK belongs to that one, as java does.
func FindForLauncher() (*JDK, error) {
	executable, _ := os.Executable() // without /proc it is nobody's bin/java
	if home, ok := homeAround(executable); ok {
		return Open(home)
	}
	return Find()
}

func homeAround(executable string) (home string, ok bool) {
	bin := filepath.Dir(executable)
	if filepath.Base(executable) != "java" || filepath.Base(bin) != "bin" {
		return "", false
	}
	home = filepath.Dir(bin)
	_, err := os.Lstat(filepath.Join(home, "release"))
	return home, err == nil
}

// Original returns the JDK that a Tare home links to. Any other JDK is its own.
func (j *JDK) Original() *JDK {
	original := *j
	original.Home = originalHome(j.Home)
	return &original
}

func originalHome(home string) string {
	if _, err := os.Lstat(filepath.Join(home, HomeRecord)); err != nil {
		return home
	}
	lib, err := os.Readlink(filepath.Join(home, "lib"))
	if err != nil {
		return home
	}
	return filepath.Dir(lib)
}

// notAJDK explains why the release file of home could not be read.
func notAJDK(home string, err error) error {
	if original := originalHome(home); original != home {
		return fmt.Errorf("%s links to the JDK %s, which is gone: run `taretool home --jdk JDK %[1]s`", home, original)
	}
	return fmt.Errorf("%s is not a JDK: %w", home, err)
}

// fitsProcessor reports whether a class library with an OS_ARCH can run here. Each has its
// processor's constants compiled in, such as the flags of open. One that does not say is trusted.
func fitsProcessor(arch string) bool {
	switch arch {
	case "", runtime.GOARCH:
		return true
	case "x86_64":
		return runtime.GOARCH == "amd64"
	case "aarch64":
		return runtime.GOARCH == "arm64"
	}
	return false
}
