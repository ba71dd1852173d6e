package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const jarFolder = "/usr/share/java"

// workload is a Java file with a group. The comment lines "// name: words" are its options.
type workload struct {
	name, group, source string
	jars, tareFlags     []string
	// grows holds pieces of the source that end in a number which sets the amount of data.
	grows []string
}

var optionLine = regexp.MustCompile(`(?m)^// ([a-z-]+):(.*)$`)

// groupOrder puts the groups that show the most first.
var groupOrder = []string{"values", "boxes", "plain", "apps", "startup"}

// findWorkloads returns those that the selection names, by their own name or their group's, or all.
func findWorkloads(dir string, selection []string) ([]workload, error) {
	sources, err := filepath.Glob(filepath.Join(dir, "*.java"))
	if err != nil {
		return nil, err
	}
	var found []workload
	for _, source := range sources {
		text, err := os.ReadFile(source)
		if err != nil {
			return nil, err
		}
		options := map[string][]string{}
		for _, match := range optionLine.FindAllStringSubmatch(string(text), -1) {
			options[match[1]] = strings.Fields(match[2])
		}
		w := workload{name: strings.TrimSuffix(filepath.Base(source), ".java"), group: strings.Join(options["group"], " "), source: source, tareFlags: options["vm-flags"]}
		if pieces := options["grows"]; len(pieces) > 0 {
			w.grows = strings.Split(strings.Join(pieces, " "), "; ")
		}
		for _, jar := range options["jars"] {
			w.jars = append(w.jars, filepath.Join(jarFolder, jar))
		}
		if w.group != "" && (len(selection) == 0 || slices.ContainsFunc(selection, w.isCalled)) {
			found = append(found, w)
		}
	}
	for _, name := range selection {
		if !slices.ContainsFunc(found, func(w workload) bool { return w.isCalled(name) }) {
			return nil, fmt.Errorf("%s has no case or group %q", dir, name)
		}
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("no workloads in %s: run this from the project's root", dir)
	}
	slices.SortStableFunc(found, func(a, b workload) int {
		return cmp.Or(cmp.Compare(uint(slices.Index(groupOrder, a.group)), uint(slices.Index(groupOrder, b.group))), cmp.Compare(a.group, b.group))
	})
	return found, nil
}

func (w workload) isCalled(name string) bool { return name == w.name || name == w.group }
