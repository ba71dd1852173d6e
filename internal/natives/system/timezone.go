package system

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
)

func timeZoneMethods() java.Methods {
	return java.Methods{
		"getSystemTimeZoneID": func(e *java.Env, _ java.Args) java.Value {
			var id string
			e.Blocking(func() { id = zoneID(os.Getenv("TZ"), "/") })
			if id == "" {
				return java.Null.Value()
			}
			return posix.Decode(e, id).Value()
		},
		"getSystemGMTOffsetID": func(e *java.Env, _ java.Args) java.Value {
			return e.NewString(offsetID(time.Now().In(localZone(os.Getenv("TZ"))))).Value()
		},
	}
}

// zoneID names the time zone of the system whose files are under root, or returns "".
func zoneID(variable, root string) string {
	id := variable
	localTime := path.Join(root, "etc/localtime")
	if id == "" {
		target, _ := os.Readlink(localTime) // may be a copy instead
		_, id, _ = strings.Cut(path.Clean(target), "zoneinfo/")
	}
	if id == "" {
		if rules, err := os.ReadFile(localTime); err == nil {
			id = zoneWith(rules, os.DirFS(path.Join(root, "usr/share/zoneinfo")))
		}
	}
	return strings.TrimPrefix(strings.TrimPrefix(id, ":"), "posix/")
}

// zoneWith returns the name of a file among zones that holds exactly rules.
func zoneWith(rules []byte, zones fs.FS) (id string) {
	holds := func(name string) bool {
		if info, err := fs.Stat(zones, name); err != nil || info.Size() != int64(len(rules)) {
			return false
		}
		content, _ := fs.ReadFile(zones, name) // an unreadable file is no match
		return bytes.Equal(content, rules)
	}
	for _, common := range []string{"UTC", "GMT"} {
		if holds(common) {
			return common
		}
	}
	_ = fs.WalkDir(zones, ".", func(name string, _ fs.DirEntry, _ error) error { // never returns an error
		if name != "posixrules" && name != "localtime" && name != "ROC" && holds(name) {
			id = name
			return fs.SkipAll
		}
		return nil
	})
	return id
}

// localZone also understands a POSIX rule such as CET-1CEST,M3.5.0,M10.5.0/3, which package time
// takes only as the last line of a zone file.
func localZone(variable string) *time.Location {
	if _, err := time.LoadLocation(variable); err == nil || strings.ContainsAny(variable[:1], ":/") {
		return time.Local
	}
	const oneEmptyZone = "\x00\x00\x00\x01\x00\x00\x00\x01" + "\x00\x00\x00\x00\x00\x00" + "\x00"
	block := "TZif2" + strings.Repeat("\x00", 15+16) + oneEmptyZone
	if zone, err := time.LoadLocationFromTZData(variable, []byte(block+block+"\n"+variable+"\n")); err == nil {
		return zone
	}
	return time.UTC
}

func offsetID(now time.Time) string {
	if _, offset := now.Zone(); offset == 0 {
		return "GMT"
	}
	return fmt.Sprint("GMT", now.Format("-07:00"))
}
