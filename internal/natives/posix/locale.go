package posix

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// The codesets of the C locale and of most others.
const (
	ASCII = "ANSI_X3.4-1968"
	UTF8  = "UTF-8"
)

// Locale is what setlocale(LC_ALL, "") would settle on.
type Locale struct {
	Format, Display string // the names for LC_CTYPE and LC_MESSAGES, such as C or de_DE.UTF-8
	Codeset         string
}

var locales = sync.OnceValue(func() Locale { return localeFrom(os.Getenv, "/usr/lib/locale") })

// Locales returns the locale of the process.
func Locales() Locale { return locales() }

// localeFrom follows glibc: if any category names a locale that is not installed in the folder, all
// fall back on C. A system without the folder has no glibc locales, and is taken at its word.
func localeFrom(getenv func(string) string, folder string) Locale {
	nameOf := func(category string) string {
		name := cmp.Or(getenv("LC_ALL"), getenv(category), getenv("LANG"), "C")
		if name == "POSIX" {
			return "C"
		}
		return name
	}
	l := Locale{nameOf("LC_CTYPE"), nameOf("LC_MESSAGES"), ASCII}
	checked := []string{"C"}
	for _, category := range [...]string{
		"LC_CTYPE", "LC_MESSAGES", "LC_NUMERIC", "LC_TIME", "LC_COLLATE", "LC_MONETARY",
		"LC_PAPER", "LC_NAME", "LC_ADDRESS", "LC_TELEPHONE", "LC_MEASUREMENT", "LC_IDENTIFICATION",
	} {
		name := nameOf(category)
		if slices.Contains(checked, name) {
			continue
		}
		checked = append(checked, name)
		codeset := codesetOf(name, getenv("LOCPATH"), folder)
		if codeset == "" {
			return Locale{"C", "C", ASCII}
		}
		if name == l.Format {
			l.Codeset = codeset
		}
	}
	return l
}

// SplitLocale takes apart a name of the form language_territory.codeset@modifier.
func SplitLocale(name string) (language, territory, codeset, modifier string) {
	name, modifier, _ = strings.Cut(name, "@")
	name, codeset, _ = strings.Cut(name, ".")
	language, territory, _ = strings.Cut(name, "_")
	return language, territory, codeset, modifier
}

// normalize spells a codeset as the names of installed locales do: UTF-8 becomes utf8.
func normalize(codeset string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == '.' {
			return -1
		}
		return unicode.ToLower(r)
	}, codeset)
}

// codesetOf returns the codeset of an installed locale, or "" if there is none of that name.
func codesetOf(name, searchPath, folder string) string {
	_, _, asked, _ := SplitLocale(name)
	wanted := normalize(asked)
	if name == "C."+asked && wanted == "utf8" { // built into glibc
		return UTF8
	}
	normal, plain := name, name
	if asked != "" {
		normal, plain = strings.Replace(name, "."+asked, "."+wanted, 1), strings.Replace(name, "."+asked, "", 1)
	}
	if searchPath == "" {
		if codeset := archivedCodeset(folder+"/locale-archive", normal); codeset != "" {
			return codeset
		}
	}
	for _, place := range append(filepath.SplitList(searchPath), folder) {
		for _, spelling := range [...]string{name, normal, plain} {
			if file, err := os.Open(place + "/" + spelling + "/LC_CTYPE"); err == nil {
				codeset := codesetAt(file, 0)
				_ = file.Close() // only read
				if asked == "" || normalize(codeset) == wanted {
					return codeset
				}
			}
		}
	}
	if _, err := os.Stat(folder); err != nil && (wanted == "" || wanted == "utf8") {
		return UTF8
	}
	return ""
}

func wordAt(file *os.File, offset int64) int64 {
	var word [4]byte
	_, _ = file.ReadAt(word[:], offset) // past the end reads as 0, which no caller takes for data
	return int64(binary.NativeEndian.Uint32(word[:]))
}

func textAt(file *os.File, offset int64) string {
	var text [64]byte
	n, _ := file.ReadAt(text[:], offset) // a short read gives a short text
	return UpToZero(text[:n])
}

// codesetAt reads compiled LC_CTYPE data: a magic number, a count, and the offset of each item.
func codesetAt(file *os.File, start int64) string {
	const codesetItem = 14
	if wordAt(file, start+4) <= codesetItem {
		return ""
	}
	return textAt(file, start+wordAt(file, start+8+4*codesetItem))
}

// archivedCodeset looks a locale up in glibc's archive, whose table of names has for each a hash,
// the offset of the name and the offset of a record that locates the categories, LC_CTYPE first.
func archivedCodeset(path, name string) string {
	const magic, entrySize, mostEntries = 0xde020109, 12, 1 << 16
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }() // only read
	if wordAt(file, 0) != magic {
		return ""
	}
	table := make([]byte, entrySize*min(wordAt(file, 16), mostEntries))
	if _, err := file.ReadAt(table, wordAt(file, 8)); err != nil {
		return ""
	}
	for entry := range slices.Chunk(table, entrySize) {
		if bytes.Equal(entry[4:8], []byte{0, 0, 0, 0}) || textAt(file, int64(binary.NativeEndian.Uint32(entry[4:]))) != name {
			continue
		}
		record := int64(binary.NativeEndian.Uint32(entry[8:]))
		return codesetAt(file, wordAt(file, record+4))
	}
	return ""
}
