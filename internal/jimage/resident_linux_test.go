package jimage

import (
	"bytes"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/jdk"
)

// BenchmarkBootClasses reads the classes that a start-up loads, with pread and through a mapping.
// resident-KiB is what keeping them costs: the copies for pread, and the mapped pages otherwise.
func BenchmarkBootClasses(b *testing.B) {
	j, err := jdk.Find()
	if err != nil {
		b.Skip(err)
	}
	list, err := os.ReadFile(filepath.Join(j.Home, "lib", "classlist"))
	if err != nil {
		b.Skip(err)
	}
	var names []string
	for line := range strings.Lines(string(list)) {
		if len(names) < 450 && line[0] != '#' && line[0] != '@' {
			names = append(names, strings.Fields(line)[0]+".class")
		}
	}
	for _, way := range []string{"pread", "mapped"} {
		b.Run(way, func(b *testing.B) {
			resident := 0
			for b.Loop() {
				m := open(b, j.ImagePath())
				if way == "mapped" {
					m.source = bytes.NewReader(m.Mapping())
				}
				resident = 0
				for _, name := range names {
					data, err := m.Resource("java.base", name)
					if err != nil {
						b.Fatal(err)
					}
					resident += len(data)
				}
				if resident >>= 10; way == "mapped" {
					b.StopTimer()
					resident = mappedKiB(b, j.ImagePath())
					b.StartTimer()
				}
				m.Close()
			}
			b.ReportMetric(float64(resident), "resident-KiB")
		})
	}
}

func mappedKiB(b *testing.B, path string) int {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		b.Fatal(err)
	}
	_, entry, _ := strings.Cut(string(maps), path)
	_, rss, _ := strings.Cut(entry, "Rss:")
	n, err := strconv.Atoi(strings.Fields(rss)[0])
	if err != nil {
		b.Fatal(err)
	}
	return n
}
