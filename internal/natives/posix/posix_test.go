package posix

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func write(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
}

func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = binary.NativeEndian.AppendUint32(b, v)
	}
	return b
}

// characterTypes returns LC_CTYPE data that has nothing but a codeset.
func characterTypes(codeset string) []byte {
	header := make([]uint32, 17)
	header[1], header[16] = 15, 4*17
	return append(words(header...), codeset+"\x00"...)
}

func TestLocales(t *testing.T) {
	folder := t.TempDir()
	write(t, folder+"/de_DE@euro/LC_CTYPE", characterTypes("ISO-8859-15"))
	archive := append(words(0xde020109, 0, 20, 1, 2 /* entries: */, 0, 0, 0, 1, 52, 44 /* record: */, 1, 63), "fr_FR.utf8\x00"...)
	write(t, folder+"/locale-archive", append(archive, characterTypes(UTF8)...))
	for settings, want := range map[string]Locale{
		"":                                   {"C", "C", ASCII},
		"LANG=POSIX":                         {"C", "C", ASCII},
		"LANG=C.UTF-8":                       {"C.UTF-8", "C.UTF-8", UTF8},
		"LANG=fr_FR.UTF-8":                   {"fr_FR.UTF-8", "fr_FR.UTF-8", UTF8},
		"LANG=fr_FR":                         {"C", "C", ASCII},
		"LANG=fr_FR.UTF-8 LC_TIME=xx":        {"C", "C", ASCII},
		"LANG=fr_FR.utf8 LC_CTYPE=C":         {"C", "fr_FR.utf8", ASCII},
		"LC_CTYPE=C.UTF-8 LC_ALL=de_DE@euro": {"de_DE@euro", "de_DE@euro", "ISO-8859-15"},
		"LANG=de_DE.UTF-8@euro":              {"C", "C", ASCII},
	} {
		variables := map[string]string{}
		for setting := range strings.FieldsSeq(settings) {
			name, value, _ := strings.Cut(setting, "=")
			variables[name] = value
		}
		if got := localeFrom(func(name string) string { return variables[name] }, folder); got != want {
			t.Errorf("%q: got %v, want %v", settings, got, want)
		}
	}
}

func TestAccounts(t *testing.T) {
	users := Accounts(t.TempDir() + "/passwd")
	write(t, string(users), []byte("#old:x:7:1::/:\n+\nbad:x:none:1::/:\nada:x:7:8:Ada:/home/ada:/bin/sh\n"))
	if got, _ := users.ByID(7); got != (Account{"ada", 7, 8, "/home/ada"}) {
		t.Errorf("got %v", got)
	}
	if got, ok := users.ByName("bad"); ok {
		t.Errorf("got %v", got)
	}
}

func TestStrerror(t *testing.T) {
	for errno, want := range map[unix.Errno]string{unix.ENOENT: "No such file or directory", unix.EIO: "Input/output error", 999: "Unknown error 999"} {
		if got := Strerror(&os.PathError{Err: errno}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
