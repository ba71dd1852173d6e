package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/hotspot"
	"github.com/tare-vm/tare/internal/offline"
)

const layoutSynopsis = `layout [-cp PATH] [--model M] [--json] [VM-FLAG...] CLASS...

Shows every byte of an object. A CLASS is a name such as java.util.HashMap.Node, or an array such as
'long[]' or 'Point[100]'. The VM's flags are those of tare: -XX:ValueClasses=, --enable-preview,
-XX:-UseCompressedOops, -XX:ObjectAlignmentInBytes= and the rest.`

func runLayout(args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("layout", flag.ContinueOnError)
	modelName := flags.String("model", bytemap.Tare, "whose layout to show, by `name`: tare, "+strings.Join(hotspot.Names(), ", "))
	asJSON := flags.Bool("json", false, "print JSON")
	config, names, err := parseWithVMFlags(flags, layoutSynopsis, cmp.Or(os.Getenv("CLASSPATH"), "."), args, stdout, stderr)
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return usageError{errors.New("name at least one class")}
	}
	var model hotspot.Model
	if *modelName != bytemap.Tare {
		if model, err = hotspot.NewModel(*modelName, config.JDK.Release, &config.Options); err != nil {
			return usageError{err}
		}
		config.Options.ValueClasses, config.Options.LooseValueClasses = nil, nil // HotSpot has none to refuse
	}
	world, err := offline.Open(config, func(text string) { warn(stderr, flags, text) })
	if err != nil {
		return err
	}
	defer world.Close()
	for _, name := range world.Classes.Values.Spellings() {
		if !world.HasClass(name) {
			warn(stderr, flags, class.Misnamed(name))
		}
	}
	loader := world.NewLoader()
	var maps []bytemap.Map
	for _, name := range names {
		switch c, length, err := loader.Resolve(name); {
		case err != nil:
			return err
		case *modelName == bytemap.Tare:
			maps = append(maps, bytemap.OnTare(world.Classes, c, length))
		default:
			maps = append(maps, bytemap.OnHotSpot(&model, c, length))
		}
	}
	if *asJSON {
		return writeJSON(stdout, maps)
	}
	for i := range maps {
		if i > 0 {
			_, _ = fmt.Fprintln(stdout) // the next write reports a failure
		}
		if err := maps[i].WriteText(stdout); err != nil {
			return err
		}
	}
	return nil
}
