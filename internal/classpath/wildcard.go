package classpath

import (
	"os"
	"strings"
)

const separator = string(os.PathListSeparator)

// ExpandWildcards replaces each element of a class path that is * or ends in /* by the jars in
// that folder, sorted by name. An element that matches no jar, or that names a real file, stays.
func ExpandWildcards(path string) string {
	if !strings.Contains(path, "*") {
		return path
	}
	var elements []string
	for element := range strings.SplitSeq(path, separator) {
		if jars := matches(element); len(jars) > 0 {
			elements = append(elements, jars...)
		} else {
			elements = append(elements, element)
		}
	}
	return strings.Join(elements, separator)
}

func matches(element string) (jars []string) {
	if element != "*" && !strings.HasSuffix(element, "/*") {
		return nil
	}
	if _, err := os.Stat(element); err == nil {
		return nil
	}
	folder := strings.TrimSuffix(element, "*")
	files, _ := os.ReadDir(folder + ".") // a folder that cannot be read has no jars
	for _, f := range files {
		name := f.Name()
		if (strings.HasSuffix(name, ".jar") || strings.HasSuffix(name, ".JAR")) && !strings.Contains(name, separator) {
			jars = append(jars, folder+name)
		}
	}
	return jars
}
