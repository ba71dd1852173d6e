package system

import (
	"cmp"
	"os"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/posix"
	"github.com/tare-vm/tare/internal/options"
)

const rawProperties = "jdk/internal/util/SystemProps$Raw"

func propertyMethods() java.Methods {
	return java.Methods{"platformProperties": platformProperties, "vmProperties": vmProperties}
}

// platformProperties returns each value at the index that the class's field _name_NDX has.
func platformProperties(e *java.Env, _ java.Args) java.Value {
	values := platformValues(e)
	raw := e.BootClass(rawProperties)
	array := e.NewArray(e.Known.String, int(e.GetField(java.Null, raw.DeclaredField("FIXED_LENGTH")).Int()))
	for i := range raw.Fields {
		field := &raw.Fields[i]
		if name, ok := strings.CutSuffix(field.Name, "_NDX"); ok && values[name[1:]] != "" {
			e.SetElement(array, int(e.GetField(java.Null, field).Int()), posix.Decode(e, values[name[1:]]))
		}
	}
	return array.Value()
}

func platformValues(e *java.Env) map[string]string {
	folder, err := unix.Getwd()
	if err != nil {
		e.Throw("java/lang/Error", "Properties init: Could not determine current working directory.")
	}
	var kernel unix.Utsname
	_ = unix.Uname(&kernel) // fails only for a bad pointer
	user, _ := posix.Users.ByID(uint32(unix.Getuid()))
	if len(user.Home) < 2 && e.JDK.Release > 17 { // a service's account often has none, or the root
		user.Home = os.Getenv("HOME")
	}
	locale := posix.Locales()
	values := map[string]string{
		"file_separator":          "/",
		"path_separator":          ":",
		"line_separator":          "\n",
		"java_io_tmpdir":          "/tmp",
		"os_name":                 posix.UpToZero(kernel.Sysname[:]),
		"os_version":              posix.UpToZero(kernel.Release[:]),
		"os_arch":                 strings.Replace(runtime.GOARCH, "arm64", "aarch64", 1),
		"sun_arch_data_model":     "64",
		"sun_cpu_endian":          "little",
		"sun_io_unicode_encoding": "UnicodeLittle",
		"user_dir":                folder,
		"user_home":               cmp.Or(user.Home, "?"),
		"user_name":               cmp.Or(user.Name, "?"),
	}
	encoding := javaEncoding(locale.Codeset)
	values["file_encoding"], values["native_encoding"], values["sun_jnu_encoding"] = encoding, encoding, encoding
	if e.JDK.Release == 17 { // later releases fall back on the native encoding themselves
		for key, fd := range map[string]int{"sun_stdout_encoding": unix.Stdout, "sun_stderr_encoding": unix.Stderr} {
			if posix.IsTerminal(fd) {
				values[key] = encoding
			}
		}
	}
	javaLocale(locale.Display).addTo(values, "display_")
	javaLocale(locale.Format).addTo(values, "format_")
	return values
}

func javaEncoding(codeset string) string {
	if codeset == "EUC-JP" {
		return "EUC-JP-LINUX"
	}
	return codeset
}

type localeParts struct{ language, script, country, variant string }

// javaLocale translates the name of a POSIX locale.
func javaLocale(name string) (parts localeParts) {
	if name == "C" {
		name = "en_US"
	}
	var modifier string
	parts.language, parts.country, _, modifier = posix.SplitLocale(name)
	if parts.language == "C" || parts.language == "POSIX" {
		parts.language = "en"
	}
	switch modifier {
	case "nynorsk":
		parts.variant = "NY"
	case "valencia":
		parts.variant = modifier
	case "latin", "iqtelif":
		parts.script = "Latn"
	case "cyrillic":
		parts.script = "Cyrl"
	case "arabic":
		parts.script = "Arab"
	case "devanagari":
		parts.script = "Deva"
	}
	return parts
}

func (p localeParts) addTo(values map[string]string, prefix string) {
	values[prefix+"language"], values[prefix+"script"] = p.language, p.script
	values[prefix+"country"], values[prefix+"variant"] = p.country, p.variant
}

// vmProperties returns keys and values in turn. A later one wins, so the command line comes last.
func vmProperties(e *java.Env, _ java.Args) java.Value {
	libraries := "/usr/java/packages/lib:/usr/lib64:/lib64:/lib:/usr/lib"
	if more := os.Getenv("LD_LIBRARY_PATH"); more != "" {
		libraries = more + ":" + libraries
	}
	texts := []string{
		"java.home", e.JDK.Home,
		"java.class.path", "",
		"java.library.path", libraries,
		"sun.boot.library.path", e.JDK.Home + "/lib",
		"java.vm.name", "Tare 64-Bit VM",
		"java.vm.vendor", "Tare",
		"java.vm.version", e.JDK.Version + "-tare",
		"java.vm.info", executionMode(e.Options.Execution),
		"java.vm.specification.name", "Java Virtual Machine Specification",
		"java.vm.specification.vendor", "Oracle Corporation",
		"java.vm.specification.version", strconv.Itoa(e.JDK.Release),
		"jdk.debug", "release",
	}
	if e.Options.Execution != options.InterpretOnly {
		texts = append(texts, "sun.management.compiler", "Tare 64-Bit Compiler")
	}
	for _, p := range e.Options.Properties {
		texts = append(texts, p.Key, p.Value)
	}
	return posix.DecodeAll(e, texts).Value()
}

func executionMode(execution options.Execution) string {
	switch execution {
	case options.InterpretOnly:
		return "interpreted mode"
	case options.CompileFirst:
		return "compiled mode"
	}
	return "mixed mode"
}
