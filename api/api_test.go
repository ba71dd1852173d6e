package api

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestJarsMatchTheirSources(t *testing.T) {
	for folder, jar := range map[string]string{"src": Jar, "base": baseJar} {
		sources, _ := filepath.Glob(filepath.Join(folder, "*", "*", "*.java"))
		digest := sha256.New()
		for _, source := range sources {
			text, err := os.ReadFile(source)
			if err != nil {
				t.Fatal(err)
			}
			digest.Write(text)
			if name := strings.TrimSuffix(strings.TrimPrefix(source, folder+"/"), ".java"); Find(name) == nil {
				t.Errorf("%s is not built in", name)
			}
		}
		if want := fmt.Sprintf("Source-Digest: %.16x", digest.Sum(nil)); !strings.Contains(string(read(jar, "META-INF/MANIFEST.MF")), want) {
			t.Errorf("the jar of %s is stale: run api/build", folder)
		}
	}
}
