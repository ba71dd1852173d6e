package options

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

func thisMachine() machine {
	var info unix.Sysinfo_t
	_ = unix.Sysinfo(&info) // fails only for a bad pointer
	return machine{memory: uint64(info.Totalram) * uint64(info.Unit), processors: runtime.NumCPU(), readFile: readFile}
}

func readFile(path string) string {
	data, _ := os.ReadFile(path) // a missing file sets no limit
	return string(data)
}
