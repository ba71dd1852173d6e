// Package estimate works out from a heap dump what the same objects would take on Tare.
//
// It makes two passes over the dump. The first pass counts the objects, and indexes those that could be values.
// The second follows the references to them, to learn which would vanish into flat containers and which
// are shared. Then it prices the counts, with classes that the VM's own code lays out.
//
// Invariant: it keeps from one to four bytes for each object that could be a value, and nothing for any other
// but the few that may belong to HotSpot itself.
package estimate

import (
	"cmp"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/hotspot"
	"github.com/tare-vm/tare/internal/hprof"
	"github.com/tare-vm/tare/internal/offline"
)

// Request says what to estimate.
type Request struct {
	offline.Config
	Path string
	// Top is how many classes to list.
	Top int
	// Progress, if set, hears of the fraction of the reading that is done.
	Progress func(float64)
}

// mappedClasses is how many classes get byte maps.
const mappedClasses = 6

// Run reads a dump and makes the report.
func Run(request Request) (*Report, error) {
	dump, err := hprof.Open(request.Path)
	if err != nil {
		return nil, err
	}
	defer dump.Close()
	e := &estimator{Request: request, report: &Report{Heap: map[string]uint64{}, Candidates: []Candidate{}}}
	if e.world, err = offline.Open(request.Config, func(text string) { e.note("%s.", text) }); err != nil {
		return nil, err
	}
	defer func() { e.world.Close() }()
	e.catalog = newCatalog(dump, e.world)
	if err := e.read(); err != nil {
		return nil, fmt.Errorf("%s: %w", request.Path, err)
	}
	runtime.GC() // the index is garbage, and the classes to come should take its place
	e.report.Dump = Dump{filepath.Base(request.Path), uint64(dump.FileSize), e.objects, e.described, request.JDK.Release}
	return e.report, e.price()
}

type estimator struct {
	Request
	*catalog
	world  *offline.World
	report *Report
}

func (e *estimator) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(e.report.Notes, text) {
		e.report.Notes = append(e.report.Notes, text)
	}
}

func (e *estimator) read() error {
	progress := func(pass float64) func(int64) {
		if e.Progress == nil {
			return nil
		}
		return func(done int64) { e.Progress((pass + float64(done)/float64(max(1, e.dump.FileSize))) / 2) }
	}
	first := newCensus(e.catalog)
	err := e.dump.Scan(first, progress(0))
	if err == nil {
		first.finish()
	}
	if e.outlines.close(); err != nil {
		return err
	}
	second := newTracer(first)
	err = e.dump.Trace(second.trace, progress(1))
	if second.marker.close(); err != nil {
		return err
	}
	second.finish()
	return nil
}

func (e *estimator) price() error {
	given, err := e.newScenario(e.world).complete()
	if err != nil {
		return err
	}
	models := map[string]*hotspot.Model{}
	for _, name := range hotspot.Names() {
		model, err := hotspot.NewModel(name, e.JDK.Release, &e.Options)
		if err != nil {
			return err
		}
		models[name], e.report.Heap[name] = &model, given.heapOnHotSpot(&model)
	}
	e.report.Heap[bytemap.Tare] = given.heap(everything)
	listed := e.listClasses(given, models[hotspot.Default])
	if err := e.listSavings(given, models[hotspot.Default]); err != nil {
		return err
	}
	e.noteLimits()
	e.world.Classes.Values.Warn = func(string) {}
	return e.suggest(given, listed)
}

// listSavings takes the heap from HotSpot's largest to Tare's, one representation after another.
func (e *estimator) listSavings(given *scenario, model *hotspot.Model) error {
	buffered, heap := given, e.report.Heap[hotspot.Uncompressed]
	if given.hasFlat() {
		flags := e.Options
		flags.FieldFlattening, flags.ArrayFlattening = false, false
		world, err := e.world.Under(flags)
		if err != nil {
			return err
		}
		defer world.Close()
		if buffered, err = e.newScenario(world).complete(); err != nil {
			return err
		}
	}
	var program uint64
	for _, c := range e.populated {
		program += given.onHotSpot(model, c, &c.kept)
	}
	for _, step := range []Saving{
		{Name: "compressed references, as on HotSpot", Heap: e.report.Heap[hotspot.Default]},
		{Name: "no archive, statics or constant pools in the heap", Heap: program},
		{Name: "4-byte headers", Heap: buffered.heap(0)},
		{Name: "fixnums", Heap: buffered.heap(immediates)},
		{Name: "headerless objects", Heap: buffered.heap(everything)},
		{Name: "flat values", Heap: e.report.Heap[bytemap.Tare]},
	} {
		step.Saves, heap = difference(heap, step.Heap), step.Heap
		e.report.Savings = append(e.report.Savings, step)
	}
	return nil
}

func difference(a, b uint64) int64 { return int64(a) - int64(b) }

// listClasses reports the classes that take the most on HotSpot or on Tare, and returns them.
func (e *estimator) listClasses(given *scenario, model *hotspot.Model) []*entry {
	rows := map[*entry]Class{}
	for _, c := range e.populated {
		rows[c] = Class{Name: c.String(), Instances: c.all.count, HotSpot: given.onHotSpot(model, c, &c.all), Tare: given.onTare(c, everything)}
	}
	listed := slices.Clone(e.populated)
	slices.SortStableFunc(listed, func(a, b *entry) int {
		return cmp.Compare(max(rows[b].HotSpot, rows[b].Tare), max(rows[a].HotSpot, rows[a].Tare))
	})
	listed = listed[:min(len(listed), e.Top)]
	maps := 0
	for _, c := range listed {
		row := rows[c]
		if row.Representation = given.representation(c); !c.isArray() && c != e.mirrors && maps < mappedClasses {
			given.refine(c)
			row.Maps = []bytemap.Map{bytemap.OnHotSpot(model, given.class(c), 0), given.byteMap(c)}
			maps++
		}
		e.report.Classes = append(e.report.Classes, row)
	}
	return listed
}

// noteLimits says what the figures rest on that could not be checked.
func (e *estimator) noteLimits() {
	var missing, foreign int
	var largest *entry
	for _, c := range e.populated {
		switch {
		case !c.sought || c.matched || c.isGenerated():
		case c.inJDK:
			foreign++
		default:
			if missing++; largest == nil || c.all.count > largest.all.count {
				largest = c
			}
		}
	}
	if missing > 0 {
		remedy := "Give the program's class path with -cp"
		if e.ClassPath != "" {
			remedy = fmt.Sprintf("The commonest is %s: %s", largest, cmp.Or(largest.problem, "it is not on the class path"))
		}
		e.note("Classes without a class file: %d. The types of their fields are guessed from what those hold, and they are taken to lock nothing. %s.", missing, remedy)
	}
	for _, name := range e.world.Classes.Values.Spellings() {
		if !slices.ContainsFunc(e.populated, func(c *entry) bool { return class.Spells(name, c.name) }) && !e.world.HasClass(name) {
			e.note("The flags name %s as a value class, but it has neither an instance in the dump nor a class file.", class.Dotted(name))
		}
	}
	if foreign > 0 {
		e.note("Classes of the library that differ from those of JDK %s: %d. Set JAVA_HOME to the JDK that wrote the dump, if Tare supports it.", e.JDK.Version, foreign)
	}
	if h := e.world.Classes.Heap; e.report.Heap[bytemap.Tare] > h.Max() {
		e.note("The heap would not fit the maximum of %s that the estimate assumes. Give the program's -Xmx: above 16 GiB it changes the references.", FormatBytes(int64(h.Max())))
	}
}
