// Package jdk finds the installed OpenJDK whose class library Tare boots.
//
// A JDK is a folder with a lib/modules image and a release file, so the runtimes that jlink makes
// count too. Discovery is on the start-up path: it reads a few small files and runs nothing.
package jdk

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// JDK is an installed class library of a supported release.
type JDK struct {
	Home    string // absolute, with symbolic links resolved: the value of java.home
	Release int    // 17 or 25
	Version string // such as 25.0.3
}

const (
	supportedReleases = "17, 25"
	systemFolder      = "/usr/lib/jvm"
	installAdvice     = "Install one, for example with `sudo apt install openjdk-17-jdk-headless` or from\n" +
		"https://adoptium.net, or set JAVA_HOME to the folder of one."
)

// Supported reports whether Tare can boot the class library of a feature release.
func Supported(release int) bool { return release == 17 || release == 25 }

// UnsupportedError describes a JDK of a release that Tare cannot boot.
type UnsupportedError struct{ Home, Version string }

func (e *UnsupportedError) Error() string {
	return fmt.Sprintf("%s is Java %s, which Tare does not support (supported releases: %s)", e.Home, e.Version, supportedReleases)
}

// ImagePath returns the path of the image that holds the class library.
func (j *JDK) ImagePath() string { return filepath.Join(j.Home, "lib", "modules") }

// Find returns the JDK that JAVA_HOME names or, if that is not set, the first of Installed.
func Find() (*JDK, error) { return find(os.Getenv("JAVA_HOME"), os.Getenv("PATH"), systemFolder) }

// Newest is Find as if JAVA_HOME were not set.
func Newest() (*JDK, error) { return find("", os.Getenv("PATH"), systemFolder) }

func find(javaHome, path, system string) (*JDK, error) {
	if javaHome != "" {
		j, err := Open(javaHome)
		if err != nil {
			return nil, fmt.Errorf("JAVA_HOME: %w", err)
		}
		return j, nil
	}
	found, unsupported := survey(candidates(path, system))
	if len(found) > 0 {
		return found[0], nil
	}
	var others strings.Builder
	for _, u := range unsupported {
		fmt.Fprintf(&others, "%s is Java %s.\n", u.Home, u.Version)
	}
	return nil, fmt.Errorf("no supported JDK is on the PATH or in %s (supported releases: %s).\n%s%s",
		system, supportedReleases, &others, installAdvice)
}

// Installed returns the distinct supported JDKs of JAVA_HOME, the PATH and the system's JVM folder,
// newest first. A Tare home counts as the JDK that it links to.
func Installed() []*JDK {
	homes := candidates(os.Getenv("PATH"), systemFolder)
	if home := os.Getenv("JAVA_HOME"); home != "" {
		homes = slices.Insert(homes, 0, home)
	}
	found, _ := survey(homes)
	return found
}

// candidates lists the folders that may be JDKs.
func candidates(path, system string) (homes []string) {
	for _, dir := range filepath.SplitList(path) {
		java := filepath.Join(dir, "java")
		if _, err := os.Lstat(java); err != nil {
			continue
		}
		// A java that is a link to Tare, or a wrapper script, has no JDK around it and drops out in Open.
		if java, err := filepath.EvalSymlinks(java); err == nil {
			homes = append(homes, filepath.Dir(filepath.Dir(java)))
		}
	}
	entries, _ := os.ReadDir(system) // the folder is optional
	for _, entry := range entries {
		if !entry.Type().IsRegular() {
			homes = append(homes, filepath.Join(system, entry.Name()))
		}
	}
	return homes
}

// survey opens each distinct home. Among equal versions the earlier home comes first.
func survey(homes []string) (found []*JDK, unsupported []*UnsupportedError) {
	var seen []fs.FileInfo
	for _, home := range homes {
		home = originalHome(home)
		info, err := os.Stat(home)
		if err != nil || slices.ContainsFunc(seen, func(s fs.FileInfo) bool { return os.SameFile(s, info) }) {
			continue
		}
		seen = append(seen, info)
		j, err := Open(home)
		if err == nil {
			found = append(found, j)
		} else if u, ok := errors.AsType[*UnsupportedError](err); ok {
			unsupported = append(unsupported, u)
		}
	}
	slices.SortStableFunc(found, func(a, b *JDK) int {
		return cmp.Or(b.Release-a.Release, slices.Compare(versionNumbers(b.Version), versionNumbers(a.Version)))
	})
	return found, unsupported
}

// Open returns the JDK in the folder home.
func Open(home string) (*JDK, error) {
	resolved, err := filepath.Abs(home)
	if err == nil {
		resolved, err = filepath.EvalSymlinks(resolved)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not a JDK: %w", home, err)
	}
	release, err := os.ReadFile(filepath.Join(resolved, "release"))
	if err != nil {
		return nil, notAJDK(home, err)
	}
	j := &JDK{Home: resolved, Version: releaseValue(string(release), "JAVA_VERSION")}
	numbers := versionNumbers(j.Version)
	if len(numbers) == 0 {
		return nil, fmt.Errorf("%s is not a JDK: its release file has no JAVA_VERSION", home)
	}
	j.Release = numbers[0]
	if !Supported(j.Release) {
		return nil, &UnsupportedError{resolved, j.Version}
	}
	if arch := releaseValue(string(release), "OS_ARCH"); !fitsProcessor(arch) {
		return nil, fmt.Errorf("%s is a JDK for %s, and this Tare is for %s", home, arch, runtime.GOARCH)
	}
	if _, err := os.Stat(j.ImagePath()); err != nil {
		return nil, fmt.Errorf("%s has no class library: %w", home, err)
	}
	return j, nil
}

func releaseValue(releaseFile, key string) string {
	for line := range strings.Lines(strings.TrimPrefix(releaseFile, "\ufeff")) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			return strings.Trim(value, "\"\r\n ")
		}
	}
	return ""
}

// versionNumbers returns the leading numbers of a version such as 17.0.2 or 25-ea.
func versionNumbers(version string) (numbers []int) {
	if end := strings.IndexAny(version, "-+_"); end >= 0 {
		version = version[:end]
	}
	for part := range strings.SplitSeq(version, ".") {
		n, err := strconv.Atoi(part)
		if err != nil {
			break
		}
		numbers = append(numbers, n)
	}
	return numbers
}
