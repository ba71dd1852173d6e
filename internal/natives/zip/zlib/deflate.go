package zlib

import (
	"encoding/binary"
	"errors"
)

// Flush says how much of the input a call must make readable. A greater one includes the lesser.
type Flush int8

// The kinds of flush.
const (
	NoFlush    Flush = iota
	flushBlock       // end the block
	SyncFlush        // and pad to a byte with an empty one
	FullFlush        // and forget the history
	Finish           // end the stream

	cutShort  Flush = -1 // as the last flush: the call ran out of room
	notCalled Flush = -2
)

// Strategy tunes the search for matches.
type Strategy int

// The strategies.
const (
	DefaultStrategy Strategy = iota
	Filtered                 // drop short matches
	HuffmanOnly              // look for none
)

// Settings are a level from 0 to 9, or -1 for the default, and a strategy.
type Settings struct {
	Level    int
	Strategy Strategy
}

// ErrSettings means that a level or a strategy does not exist.
var ErrSettings = errors.New("no such compression level or strategy")

func (s Settings) resolve() (Settings, error) {
	if s.Level < -1 || s.Level >= len(efforts) || s.Strategy < DefaultStrategy || s.Strategy > HuffmanOnly {
		return s, ErrSettings
	}
	if s.Level == -1 {
		s.Level = 6
	}
	return s, nil
}

func (s Settings) stores() bool { return s.Level == 0 }

func (s Settings) lazy() bool { return s.Level > 3 }

// Deflater compresses one stream at a time.
type Deflater struct {
	settings            Settings
	raw, started, ended bool
	lastFlush           Flush
	sum                 uint32
	in, out             []byte // what is left of them, for the length of a call
	stored              []byte // level 0's block so far

	// At the lazy levels the byte before position is held back, with the match that starts there.
	holding bool
	held    match

	blockWriter
	window
}

// Renew prepares d, which is zero or has been used, for raw blocks or else for streams with a header
// and a checksum.
func (d *Deflater) Renew(settings Settings, raw bool) (err error) {
	if settings, err = settings.resolve(); err == nil {
		d.settings, d.raw = settings, raw
		d.Reset()
	}
	return err
}

// Reset prepares d for another stream with the same settings.
func (d *Deflater) Reset() {
	d.started, d.ended, d.lastFlush, d.sum, d.stored, d.holding, d.held = false, false, notCalled, 1, d.stored[:0], false, match{}
	d.blockWriter = blockWriter{pending: d.pending[:0], tokens: d.tokens[:0]}
	d.forget()
}

// Finished reports whether the whole stream has been handed out.
func (d *Deflater) Finished() bool { return d.ended && len(d.pending) == 0 }

// Adler returns the checksum of the input so far. A raw stream has none.
func (d *Deflater) Adler() uint32 { return d.sum }

// SetDictionary supplies what the stream may refer back to: at its start or, if it is raw, after a flush.
func (d *Deflater) SetDictionary(dictionary []byte) error {
	if !d.raw && d.started || d.hasUncoded() {
		return ErrDictionary
	}
	if !d.raw {
		d.sum = Adler32(d.sum, dictionary)
	}
	if len(dictionary) >= windowSize {
		dictionary = dictionary[len(dictionary)-windowSize:]
		d.forget()
	}
	for len(dictionary) > 0 {
		dictionary = dictionary[d.fill(dictionary):]
		d.indexAll(d.position, d.end)
		d.position, d.blockStart, d.unindexed = d.end, d.end, min(d.end, minMatch-1)
	}
	return nil
}

func (d *Deflater) hasUncoded() bool { return d.end != d.blockStart || len(d.stored) != 0 }

// MustFlushFor reports whether settings work so differently that they need a block of their own.
func (d *Deflater) MustFlushFor(settings Settings) bool {
	old := d.settings
	settings, err := settings.resolve()
	return err == nil && d.lastFlush != notCalled &&
		(old.Strategy != settings.Strategy || old.stores() != settings.stores() || old.lazy() != settings.lazy())
}

// Change switches to other settings. If it must flush for them, it first codes all input with the
// old ones, and is not done until a call has had room for that.
func (d *Deflater) Change(out, in []byte, settings Settings) (written, read int, done bool, err error) {
	if settings, err = settings.resolve(); err != nil {
		return 0, 0, false, err
	}
	if d.MustFlushFor(settings) {
		if written, read = d.Deflate(out, in, flushBlock); read < len(in) || d.hasUncoded() {
			return written, read, false, nil
		}
		if d.settings.stores() { // its input has bypassed the window
			d.forget()
		}
	}
	d.settings = settings
	return written, read, true, nil
}

// Deflate goes on until it needs more input or more room, or has done the flush.
func (d *Deflater) Deflate(out, in []byte, flush Flush) (written, read int) {
	if len(out) == 0 {
		return 0, 0
	}
	d.in, d.out = in, out
	before := d.lastFlush
	if !d.started {
		d.writeStreamHeader()
	}
	repeated := len(d.pending) == 0 && len(in) == 0 && flush <= before && flush != Finish
	if d.hasRoom() && !d.ended && !repeated && d.code(flush) {
		d.endFlush(flush)
	}
	if d.lastFlush = flush; !d.hasRoom() {
		d.lastFlush = cutShort
	}
	written, read = len(out)-len(d.out), len(in)-len(d.in)
	d.in, d.out = nil, nil
	return written, read
}

// hasRoom hands out what is pending, and reports whether there is room for more.
func (d *Deflater) hasRoom() bool {
	d.out = d.drain(d.out)
	return len(d.out) > 0
}

func (d *Deflater) writeStreamHeader() {
	if d.started = true; d.raw {
		return
	}
	header := uint16(0x70|methodDeflate) << 8
	if d.settings.Strategy != HuffmanOnly {
		header |= [len(efforts)]uint16{0, 0, 1, 1, 1, 1, 2, 3, 3, 3}[d.settings.Level] << 6
	}
	if d.position != 0 {
		header |= hasDictionary
	}
	d.pending = binary.BigEndian.AppendUint16(d.pending, header+31-header%31)
	if d.position != 0 {
		d.pending = binary.BigEndian.AppendUint32(d.pending, d.sum)
	}
	d.sum = 1
}

func (d *Deflater) consume(n int) {
	if !d.raw {
		d.sum = Adler32(d.sum, d.in[:n])
	}
	d.in = d.in[n:]
}

// code turns input into blocks. It reports whether it has ended the last one that a flush asks for.
func (d *Deflater) code(flush Flush) bool {
	if d.settings.stores() {
		return d.store(flush)
	}
	needed, step := enoughAhead, (*Deflater).stepGreedily
	if d.settings.Strategy == HuffmanOnly {
		needed, step = 1, (*Deflater).stepPlainly
	} else if d.settings.lazy() {
		step = (*Deflater).stepLazily
	}
	for {
		for d.ahead() < needed {
			if d.consume(d.fill(d.in)); len(d.in) == 0 {
				break
			}
		}
		if d.ahead() < needed && flush == NoFlush {
			return false
		}
		if d.ahead() == 0 {
			break
		}
		if step(d); d.full() {
			if d.endBlock(false); !d.hasRoom() {
				return false
			}
		}
	}
	if d.holding {
		d.addLiteral(d.bytes[d.position-1])
		d.holding, d.held = false, match{}
	}
	if d.unindexed = 0; d.settings.Strategy != HuffmanOnly {
		d.unindexed = min(d.position, minMatch-1)
	}
	if flush == Finish || len(d.tokens) > 0 {
		d.endBlock(flush == Finish)
	}
	return flush == Finish || d.hasRoom()
}

func (d *Deflater) store(flush Flush) bool {
	for len(d.in) > 0 {
		if len(d.stored) == longestStored {
			d.writeStored(d.stored, false)
			if d.stored = d.stored[:0]; !d.hasRoom() {
				return false
			}
		}
		n := min(len(d.in), longestStored-len(d.stored))
		d.stored = append(d.stored, d.in[:n]...)
		d.consume(n)
	}
	if flush == Finish || flush != NoFlush && len(d.stored) > 0 {
		d.writeStored(d.stored, flush == Finish)
		d.stored = d.stored[:0]
	}
	return flush != NoFlush
}

func (d *Deflater) endBlock(last bool) {
	end := d.position
	if d.holding {
		end--
	}
	var original []byte
	if d.blockStart >= 0 {
		original = d.bytes[d.blockStart:end]
	}
	d.writeBlock(original, last)
	d.blockStart = end
}

func (d *Deflater) endFlush(flush Flush) {
	switch flush {
	case SyncFlush, FullFlush:
		if d.writeStored(nil, false); flush == FullFlush {
			d.forget()
		}
	case Finish:
		if d.align(); !d.raw {
			d.pending = binary.BigEndian.AppendUint32(d.pending, d.sum)
		}
		d.ended = true
	}
}

func (d *Deflater) stepPlainly() {
	d.addLiteral(d.bytes[d.position])
	d.position++
}

func (d *Deflater) stepGreedily() {
	effort := &efforts[d.settings.Level]
	found := d.search(effort, 0)
	if found.length < minMatch {
		d.stepPlainly()
		return
	}
	d.addMatch(found.length, found.distance)
	if found.length <= effort.lazy && d.ahead()-found.length >= minMatch {
		d.indexAll(d.position+1, d.position+found.length)
	}
	d.position += found.length
}

// stepLazily takes a match only once the next place has turned out to have no better one.
func (d *Deflater) stepLazily() {
	const tooFarForThree, longestFiltered = 4096, 5
	found := d.search(&efforts[d.settings.Level], d.held.length)
	if found.length == minMatch && found.distance > tooFarForThree || found.length <= longestFiltered && d.settings.Strategy == Filtered {
		found = match{}
	}
	if d.held.length >= minMatch && found.length <= d.held.length {
		d.addMatch(d.held.length, d.held.distance)
		next := d.position - 1 + d.held.length
		d.indexAll(d.position+1, next)
		d.position, d.holding, d.held = next, false, match{}
		return
	}
	if d.holding {
		d.addLiteral(d.bytes[d.position-1])
	}
	d.position, d.holding, d.held = d.position+1, true, found
}
