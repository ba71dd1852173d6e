package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
)

// releaseVersion is set by the linker where Go cannot know the version, as outside a git checkout.
var releaseVersion string

// version returns the tag that was built, without its v, or the version that Go makes of a commit.
func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if build, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(build.Main.Version, "v") {
		return build.Main.Version[1:]
	}
	return "0.0.0-devel"
}

func runVersion(args []string, stdout, _ io.Writer) error {
	operands, err := parseFlags(flag.NewFlagSet("version", flag.ContinueOnError), "version", args, stdout)
	if err != nil {
		return err
	}
	if len(operands) > 0 {
		return usageError{errors.New("it takes no arguments")}
	}
	_, err = fmt.Fprintf(stdout, "tare %s %s/%s %s\n", version(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	return err
}
