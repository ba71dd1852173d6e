package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/classpath"
	"github.com/tare-vm/tare/internal/jdk"
	"github.com/tare-vm/tare/internal/offline"
	"github.com/tare-vm/tare/internal/options"
)

// parseWithVMFlags is parseFlags for a command that also takes a class path and the flags of the VM.
// Whatever looks like a flag and is not one of the command's own goes to the VM's parser.
func parseWithVMFlags(flags *flag.FlagSet, synopsis, classPath string, args []string, stdout, stderr io.Writer) (config offline.Config, operands []string, err error) {
	flags.StringVar(&classPath, "cp", classPath, "the class `path`: folders, jars and wildcards")
	var own, forVM []string
	for len(args) > 0 {
		taken := 1
		name, _, hasValue := strings.Cut(strings.TrimLeft(args[0], "-"), "=")
		if args[0] != name && (name == "classpath" || name == "class-path") {
			args, name = slices.Concat([]string{strings.Replace(args[0], name, "cp", 1)}, args[1:]), "cp"
		}
		switch known := flags.Lookup(name); {
		case args[0] == "--":
			taken = len(args)
		case !strings.HasPrefix(args[0], "-") || args[0] == "-" || name == "h" || name == "help":
		case known == nil:
			forVM, args = append(forVM, args[0]), args[1:]
			continue
		case !hasValue && known.DefValue != "false":
			taken = min(2, len(args))
		}
		own, args = append(own, args[:taken]...), args[taken:]
	}
	if operands, err = parseFlags(flags, synopsis, own, stdout); err != nil {
		return config, nil, err
	}
	o, err := options.Parse(forVM, stderr)
	if err != nil {
		return config, nil, usageError{err}
	}
	config.Options, config.ClassPath = *o, classpath.ExpandWildcards(classPath)
	for _, entry := range filepath.SplitList(config.ClassPath) {
		// A wildcard that is left has matched no jar, which is as usual as an empty lib folder.
		if _, err := os.Stat(entry); err != nil && entry != "" && filepath.Base(entry) != "*" {
			warn(stderr, flags, fmt.Sprintf("%s on the class path: %v", entry, errors.Unwrap(err)))
		}
	}
	config.JDK, err = jdk.Find()
	return config, operands, err
}

func warn(stderr io.Writer, command *flag.FlagSet, text string) {
	_, _ = fmt.Fprintf(stderr, "taretool %s: warning: %s\n", command.Name(), text)
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
