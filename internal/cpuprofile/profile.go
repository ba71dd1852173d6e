package cpuprofile

import (
	"cmp"
	"encoding/binary"
	"io"
	"path"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/thread"
)

// message is a protocol buffer of pprof's profile.proto. Its library is left to the tests: the regular
// expressions that it compiles as it is initialized would slow every start of a VM.
type message []byte

func (m message) number(field int, n uint64) message {
	return binary.AppendUvarint(append(m, byte(field<<3)), n)
}

func (m message) bytes(field int, content []byte) message {
	const withLength = 2
	return append(binary.AppendUvarint(append(m, byte(field<<3|withLength)), uint64(len(content))), content...)
}

// The numbers of the fields of each kind of message.
const (
	profileSampleType, profileSample, profileMapping, profileLocation, profileFunction, profileText = 1, 2, 3, 4, 5, 6
	profileStart, profileDuration, profilePeriodType, profilePeriod                                 = 9, 10, 11, 12

	typeName, typeUnit                                           = 1, 2
	sampleLocations, sampleValue, sampleLabel                    = 1, 2, 3
	labelKey, labelText                                          = 1, 2
	mappingID, mappingFile, mappingHasFunctions, mappingHasLines = 1, 5, 7, 9
	mappingHasFiles, mappingHasInlined                           = 8, 10
	locationID, locationMapping, locationLine                    = 1, 2, 4
	lineFunction, lineNumber                                     = 1, 2
	functionID, functionName, functionSystemName, functionFile   = 1, 2, 3, 4
)

// theMapping tells pprof that all names are known, so that it looks for no binary.
const theMapping = 1

// sample is a stack, as the packed ids of its locations, in a thread.
type sample struct{ stack, thread string }

type function struct{ name, signature, file string }

// profile numbers texts, functions and locations as they come up. It holds on to no class.
type profile struct {
	started   time.Time
	ticks     map[sample]int
	texts     map[string]uint64
	functions map[function]uint64
	locations map[string]uint64 // by their encoded lines
	tables    message           // the entries of those three
}

func newProfile() profile {
	p := profile{started: time.Now(), ticks: map[sample]int{}, texts: map[string]uint64{}, functions: map[function]uint64{}, locations: map[string]uint64{}}
	p.text("")
	return p
}

func (p *profile) text(s string) uint64 {
	index, known := p.texts[s]
	if !known {
		index = uint64(len(p.texts))
		p.texts[s], p.tables = index, p.tables.bytes(profileText, []byte(strings.ToValidUTF8(s, "?")))
	}
	return index
}

// line returns the part of a location that names one line.
func (p *profile) line(f function, line int) message {
	if p.functions[f] == 0 {
		p.functions[f] = uint64(len(p.functions) + 1)
		entry := message{}.number(functionID, p.functions[f]).number(functionName, p.text(f.name)).
			number(functionSystemName, p.text(f.signature)).number(functionFile, p.text(f.file))
		p.tables = p.tables.bytes(profileFunction, entry)
	}
	return message{}.bytes(locationLine, message{}.number(lineFunction, p.functions[f]).number(lineNumber, uint64(max(line, 0))))
}

func (p *profile) location(lines message) uint64 {
	id := p.locations[string(lines)]
	if id == 0 && len(lines) > 0 {
		id = uint64(len(p.locations) + 1)
		p.locations[string(lines)] = id
		p.tables = p.tables.bytes(profileLocation, append(message{}.number(locationID, id).number(locationMapping, theMapping), lines...))
	}
	return id
}

func (p *profile) standIn(name string) uint64 { return p.location(p.line(function{name: name}, 0)) }

// locate returns the id of a frame with those that it has inlined, or 0 if stack traces hide them all.
func (p *profile) locate(s *thread.Source) uint64 {
	var lines message
	for ; s != nil; s = s.Caller {
		if m := s.Method; !m.Has(class.HintHidden) {
			f := function{m.Class.String() + "." + m.Name, m.String(), m.Class.SourceFile()}
			if f.file != "" { // as it lies under a root of sources
				f.file = path.Join(path.Dir(m.Class.Name), f.file)
			}
			lines = append(lines, p.line(f, m.Line(s.BCI))...)
		}
	}
	return p.location(lines)
}

func (p *profile) writeTo(out io.Writer) error {
	valueType := func(name, unit string) message {
		return message{}.number(typeName, p.text(name)).number(typeUnit, p.text(unit))
	}
	mapping := message{}.number(mappingID, theMapping).number(mappingFile, p.text("tare")).
		number(mappingHasFunctions, 1).number(mappingHasFiles, 1).number(mappingHasLines, 1).number(mappingHasInlined, 1)
	cpu := valueType("cpu", "nanoseconds")
	m := message{}.bytes(profileSampleType, valueType("samples", "count")).bytes(profileSampleType, cpu).bytes(profileMapping, mapping).
		bytes(profilePeriodType, cpu).number(profilePeriod, uint64(period)).
		number(profileStart, uint64(p.started.UnixNano())).number(profileDuration, uint64(time.Since(p.started)))
	for s, ticks := range p.ticks {
		entry := message{}.bytes(sampleLocations, []byte(s.stack)).number(sampleValue, uint64(ticks)).number(sampleValue, uint64(ticks)*uint64(period))
		if s.thread != "" {
			entry = entry.bytes(sampleLabel, message{}.number(labelKey, p.text("thread")).number(labelText, p.text(s.thread)))
		}
		m = m.bytes(profileSample, entry)
	}
	compressor := gzip.NewWriter(out)
	_, err := compressor.Write(append(m, p.tables...))
	return cmp.Or(err, compressor.Close())
}
