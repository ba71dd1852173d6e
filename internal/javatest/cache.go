package javatest

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/tare-vm/tare/internal/jdk"
)

// cacheEntry returns the path, under the cache's folder kind, that belongs to the JDK and the parts.
func cacheEntry(t testing.TB, kind string, j *jdk.JDK, parts ...string) string {
	t.Helper()
	root, err := os.UserCacheDir()
	check(t, err)
	dir := filepath.Join(root, "tare-tests", kind)
	check(t, os.MkdirAll(dir, 0o755))
	// An update of the JDK in place changes its release file.
	release, err := os.ReadFile(filepath.Join(j.Home, "release"))
	check(t, err)
	key := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", j.Home, release, parts))
	return filepath.Join(dir, fmt.Sprintf("%x", key[:12]))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// cachedResult returns the result kept in entry, which it first gets from run if there is none.
func cachedResult(t testing.TB, entry string, run func() Result) Result {
	t.Helper()
	// Bytes, because JSON would mend invalid UTF-8 in a string.
	var kept struct {
		Stdout []byte
		Exit   int
	}
	if data, err := os.ReadFile(entry); err == nil && json.Unmarshal(data, &kept) == nil {
		return Result{Stdout: string(kept.Stdout), Exit: kept.Exit}
	}
	result := run()
	kept.Stdout, kept.Exit = []byte(result.Stdout), result.Exit
	data, err := json.Marshal(kept)
	check(t, err)
	file, err := os.CreateTemp(filepath.Dir(entry), "new")
	check(t, err)
	check(t, file.Close())
	check(t, os.WriteFile(file.Name(), data, 0o644))
	check(t, os.Rename(file.Name(), entry))
	return result
}
