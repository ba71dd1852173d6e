package estimate

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/offline"
	"github.com/tare-vm/tare/internal/table"
)

const (
	// maxTrials is how many classes are tried as value classes, those with the most references first.
	maxTrials = 256
	// A class is worth a line if it changes the heap by one part in so many.
	worthwhile = 1000
	// mostPerPlace is more than a field or an element can save or cost by holding a value.
	mostPerPlace = 2 * container.MaxPayload
	// boxCaches is more than any of the library's caches of boxes takes.
	boxCaches = 8 << 10
)

// suggest finds the flags that would save more.
func (e *estimator) suggest(given *scenario, listed []*entry) error {
	threshold := int64(e.report.Heap[bytemap.Tare]/worthwhile) + 1
	e.listValues(given, Given, threshold, func(c *entry) bool { return given.class(c).Value != nil })
	names := e.choose(given, threshold)
	best := given
	if len(names) > 0 {
		var err error
		if best, err = e.newScenario(e.world).complete(); err != nil {
			return err
		}
		e.report.Flag, e.report.HeapWithFlag = "-XX:ValueClasses="+strings.Join(names, ","), best.heap(everything)
	}
	for i, c := range listed {
		row := &e.report.Classes[i]
		if row.WithFlag = best.onTare(c, everything); row.Maps != nil && len(best.class(c).Containers) > len(given.class(c).Containers) {
			row.Maps = append(row.Maps, best.byteMap(c))
		}
	}
	return e.tryPreview(names, threshold)
}

func (c *entry) possibleCopies() (n uint64) {
	for _, at := range c.heldBy {
		if !at.wrong {
			n += at.copies
		}
	}
	return n
}

// places returns at least how many fields and elements have the type of c.
func (c *entry) places() (n uint64) {
	for _, at := range c.heldBy {
		for _, user := range at.users {
			n += user.kept.count + user.kept.periods*period
			for rest, arrays := range user.kept.byRest {
				n += uint64(rest) * arrays
			}
		}
	}
	return n
}

// isCandidate reports whether c may be named at all. A class of the library may not: the library itself may need its identity.
func (c *entry) isCandidate() bool {
	return c.mayBeValue && !c.inJDK && c.dumped.Loader != 0 && !c.isGenerated() && !c.hasIdentity && len(c.dumped.Fields) > 0 &&
		c.possibleCopies() > 0 && !strings.ContainsAny(c.name, `,*?;['" `) && table.Printable(c.name) == c.name && !slices.Contains(strings.Split(c.name, "/"), "")
}

// choose tries one class after another, and keeps those that save memory. It returns their names for the flag, and leaves them in the registry.
func (e *estimator) choose(given *scenario, threshold int64) (names []string) {
	trials := slices.DeleteFunc(slices.Clone(e.indexed), func(c *entry) bool {
		return !c.isCandidate() || int64(c.places()*mostPerPlace) < threshold || given.class(c).Value != nil
	})
	slices.SortStableFunc(trials, func(a, b *entry) int { return cmp.Compare(b.possibleCopies(), a.possibleCopies()) })
	prices := map[*entry]uint64{}
	for _, c := range e.populated {
		prices[c] = given.onTare(c, everything)
	}
	values := &e.world.Classes.Values
	for _, c := range trials[:min(len(trials), maxTrials)] {
		values.Named = append(values.Named, c.name+class.Tentative)
		candidate, changed := e.newScenario(e.world).try(c, prices)
		if candidate.Saves < threshold {
			values.Named = values.Named[:len(values.Named)-1]
			candidate.Status = Costly
		} else {
			for affected, price := range changed {
				prices[affected] = price
			}
			if names = append(names, c.String()); candidate.Status == Unconfirmed {
				names[len(names)-1] += class.Tentative
			}
		}
		if max(candidate.Saves, -candidate.Saves) >= threshold {
			e.report.Candidates = append(e.report.Candidates, candidate)
		}
	}
	slices.SortStableFunc(e.report.Candidates, func(a, b Candidate) int { return cmp.Compare(b.Saves, a.Saves) })
	return names
}

// try prices the classes that change now that c is named. It saves nothing if c does not qualify.
func (s *scenario) try(c *entry, prices map[*entry]uint64) (Candidate, map[*entry]uint64) {
	if s.class(c).Value == nil {
		return Candidate{}, nil
	}
	candidate, changed := s.candidate(c, Unconfirmed), map[*entry]uint64{}
	if s.hasFile(c) && c.twins == 0 {
		candidate.Status = Confirmed
	}
	var reprice func(*entry)
	reprice = func(affected *entry) {
		if _, done := changed[affected]; done {
			return
		}
		changed[affected] = s.onTare(affected, everything)
		candidate.Saves += difference(prices[affected], changed[affected])
		for _, at := range affected.heldBy {
			for i := 0; i < len(at.users) && s.class(affected).Value != nil; i++ {
				reprice(at.users[i])
			}
		}
	}
	if reprice(c); s.err != nil {
		return Candidate{}, nil
	}
	return candidate, changed
}

func (s *scenario) candidate(c *entry, status Status) Candidate {
	copies, _ := s.copies(c)
	return Candidate{Name: c.String(), Status: status, Instances: c.all.count, Copies: copies, Shared: c.shared}
}

// listValues reports the value classes of a scenario whose copies are more than a trifle.
func (e *estimator) listValues(s *scenario, status Status, threshold int64, wanted func(*entry) bool) {
	for _, c := range e.indexed {
		if !wanted(c) {
			continue
		}
		if row := s.candidate(c, status); int64(row.Copies)*int64(s.class(c).Record.Size) >= max(threshold, boxCaches) {
			e.report.Candidates = append(e.report.Candidates, row)
		}
	}
}

// tryPreview prices the heap with the library's value classes too. It closes the world, since the library must be laid out afresh.
func (e *estimator) tryPreview(names []string, threshold int64) error {
	isOfPreview := func(c *entry) bool { return class.IsPreviewValue(c.name) }
	var places uint64
	for _, c := range e.indexed {
		if isOfPreview(c) {
			const inCache = 2 * 256 // the library's, and a copy in HotSpot's archive
			places += max(c.places(), inCache) - inCache
		}
	}
	const mostPerBox = 32
	if e.Options.EnablePreview || int64(places*mostPerBox) < max(threshold, boxCaches) {
		return nil
	}
	flags := e.Options
	flags.EnablePreview, flags.ValueClasses = true, slices.Concat(flags.ValueClasses, names)
	world, err := e.world.Under(flags)
	if err != nil {
		return err
	}
	e.replaceWorld(world)
	preview, err := e.newScenario(world).complete()
	if err != nil {
		return err
	}
	before := cmp.Or(e.report.HeapWithFlag, e.report.Heap[bytemap.Tare])
	if heap := preview.heap(everything); max(difference(before, heap), difference(heap, before)) >= max(threshold, boxCaches) {
		e.report.HeapWithPreview = heap
		e.listValues(preview, Preview, threshold, isOfPreview)
	}
	return nil
}

func (e *estimator) replaceWorld(world *offline.World) {
	e.world.Close()
	e.world, e.files, e.outlines.files = world, world, world
}
