// Package javahome makes a Tare home: a folder that serves as JAVA_HOME, with a copy of Tare as its
// bin/java and links to everything else in a JDK. A link to Tare would not do, because scripts find
// a JDK by resolving the path of java.
//
// Invariant: the folder's record lists whatever this package may have put there, even after a run
// that was cut short, and nothing else is replaced or removed.
package javahome

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/atomicfile"
	"github.com/tare-vm/tare/internal/jdk"
)

const launcherPath = "bin/java"

// entry is a link or a file in a home.
type entry struct {
	Path   string `json:"path"`
	Link   string `json:"link,omitempty"`
	SHA256 string `json:"sha256,omitempty"`
}

func fileEntry(path string, content []byte) entry {
	return entry{Path: path, SHA256: fmt.Sprintf("%x", sha256.Sum256(content))}
}

// home is the path of a Tare home.
type home string

func (h home) at(path string) string { return filepath.Join(string(h), path) }

// Make makes the home dir for a JDK and the content of Tare's executable, or brings it up to date.
// If something is in the way, it changes nothing.
func Make(dir string, library *jdk.JDK, launcher []byte) error {
	original := library.Original().Home
	if within(dir, original) {
		return fmt.Errorf("%s is inside the JDK %s: name a folder of its own", dir, original)
	}
	h := home(dir)
	made, err := h.readRecord()
	if err != nil {
		return err
	}
	wanted, err := linksInto(original)
	if err != nil {
		return err
	}
	wanted = append(wanted, fileEntry(launcherPath, launcher))
	missing, err := h.missing(wanted, made)
	if err != nil {
		return err
	}
	if err := h.writeRecord(slices.Concat(made, missing)); err != nil {
		return err
	}
	if err := os.MkdirAll(h.at("bin"), 0o755); err != nil {
		return err
	}
	for _, e := range missing {
		if e.Link != "" {
			err = atomicfile.Symlink(e.Link, h.at(e.Path))
		} else {
			err = atomicfile.Write(h.at(e.Path), launcher, 0o755)
		}
		if err != nil {
			return err
		}
	}
	for _, e := range made {
		if found, _ := h.inspect(e.Path); found == e && !slices.Contains(wanted, e) {
			if err := os.Remove(h.at(e.Path)); err != nil {
				return err
			}
		}
	}
	return h.writeRecord(wanted)
}

// within reports whether path, which need not exist, is the resolved folder or lies below it.
func within(path, folder string) bool {
	path, _ = filepath.Abs(path) // if it fails, so does all that follows
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			return strings.HasPrefix(resolved+"/", folder+"/")
		}
	}
	return false
}

// linksInto lists a link for each tool of a JDK but java, and for each of its other files and folders.
func linksInto(original string) (links []entry, err error) {
	for _, folder := range []string{".", "bin"} {
		children, err := os.ReadDir(filepath.Join(original, folder))
		if err != nil && !errors.Is(err, fs.ErrNotExist) { // jlink can leave out bin
			return nil, err
		}
		for _, child := range children {
			if path := filepath.Join(folder, child.Name()); path != "bin" && path != launcherPath && path != jdk.HomeRecord {
				links = append(links, entry{Path: path, Link: filepath.Join(original, path)})
			}
		}
	}
	return links, nil
}

// missing returns the wanted entries that are not there yet, or an error if something else has the place of one.
func (h home) missing(wanted, made []entry) (missing []entry, err error) {
	inTheWay := func(path string) error {
		return fmt.Errorf("%s is not what taretool put there: move it away and try again", h.at(path))
	}
	if bin, err := os.Lstat(h.at("bin")); err == nil && !bin.IsDir() {
		return nil, inTheWay("bin")
	}
	for _, e := range wanted {
		switch found, err := h.inspect(e.Path); {
		case found == e:
		case errors.Is(err, fs.ErrNotExist), err == nil && slices.Contains(made, found):
			missing = append(missing, e)
		case err != nil:
			return nil, err
		default:
			return nil, inTheWay(e.Path)
		}
	}
	return missing, nil
}

// inspect describes what is at a path. What is neither a link nor a file equals no entry that is made.
func (h home) inspect(path string) (entry, error) {
	switch info, err := os.Lstat(h.at(path)); {
	case err != nil:
		return entry{}, err
	case info.Mode()&fs.ModeSymlink != 0:
		target, err := os.Readlink(h.at(path))
		return entry{Path: path, Link: target}, err
	case info.Mode().IsRegular():
		content, err := os.ReadFile(h.at(path))
		return fileEntry(path, content), err
	}
	return entry{}, nil
}

// readRecord returns what earlier runs have made. A folder with no record must be empty or absent.
func (h home) readRecord() (made []entry, err error) {
	children, err := os.ReadDir(string(h))
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(children) == 0 {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(h.at(jdk.HomeRecord))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not empty, and taretool did not make it: name a new or an empty folder", h)
	} else if err != nil {
		return nil, err
	}
	err = json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &made)
	for _, e := range made {
		if name := strings.TrimPrefix(e.Path, "bin/"); !filepath.IsLocal(name) || name != filepath.Base(name) {
			err = fmt.Errorf("it lists %q", e.Path)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): remove the folder and try again", h.at(jdk.HomeRecord), err)
	}
	return made, nil
}

func (h home) writeRecord(entries []entry) error {
	text, err := json.MarshalIndent(entries, "", "\t")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(string(h), 0o755); err != nil {
		return err
	}
	return atomicfile.Write(h.at(jdk.HomeRecord), append(text, '\n'), 0o644)
}
