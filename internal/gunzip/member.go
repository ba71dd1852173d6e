package gunzip

import (
	"hash/crc32"
	"io"
)

const (
	chunkSize = 256 << 10
	// windowSize is how far back a match can reach.
	windowSize = 32 << 10
	// chunkLimit is where the last step may start: it leaves room for the longest match, copied in whole vectors.
	chunkLimit = chunkSize - 512
)

// chunk holds data of one member from start to end. Before that is as much of the member as a match can reach.
type chunk struct {
	// The spare bytes let the compiler see that a vector at a masked index is in range.
	data       [chunkSize + 2*vectorSize]byte
	start, end uint
	reached    int64 // in the file
}

// decoder inflates one member after another, as RFC 1952 defines them.
type decoder struct {
	source
	block
	inMember       bool
	window         []byte // in the chunk that was filled last
	checksum, size uint32
}

func (d *decoder) reset(offset int64) {
	d.seek(offset)
	d.inMember = false
}

// fill inflates until c is full or a member ends. Even with an error, c has what came before it.
func (d *decoder) fill(c *chunk) (err error) {
	defer func() {
		c.reached = min(d.offset(), d.file.Size())
		if fault := recover(); fault != nil {
			stopped, ok := fault.(stop)
			if !ok {
				panic(fault)
			}
			err = stopped.error
		}
	}()
	if c.start, c.end = 0, 0; d.inMember {
		c.start = uint(copy(c.data[:], d.window))
		c.end = c.start
	} else if d.offset() == d.file.Size() {
		return io.EOF
	} else {
		d.header()
	}
	d.inMember = d.inflate(c)
	d.checksum, d.size = crc32.Update(d.checksum, crc32.IEEETable, c.data[c.start:c.end]), d.size+uint32(c.end-c.start)
	d.window = c.data[c.end-min(c.end, windowSize) : c.end]
	if !d.inMember {
		d.trailer()
	}
	return nil
}

// The flags of a header.
const (
	hasChecksum = 2 << iota
	hasExtra
	hasName
	hasComment
)

func (d *decoder) header() {
	var sum uint32
	next := func() uint {
		b := d.take(8)
		sum = ^(crc32.IEEETable[byte(^sum)^byte(b)] ^ ^sum>>8)
		return b
	}
	if next() != 0x1f || next() != 0x8b || next() != 8 {
		d.corrupt("no header where a member should start")
	}
	flags := next()
	for range 6 { // the time, the level and the system
		next()
	}
	if flags&hasExtra != 0 {
		for range next() | next()<<8 {
			next()
		}
	}
	for _, text := range [...]uint{hasName, hasComment} {
		for more := flags&text != 0; more; {
			more = next() != 0
		}
	}
	if flags&hasChecksum != 0 && d.take(16) != uint(uint16(sum)) {
		d.corrupt("a wrong checksum of a header")
	}
	d.checksum, d.size, d.isFinal, d.isCoded, d.stored = 0, 0, false, false, 0
}

func (d *decoder) trailer() {
	d.alignToByte()
	if uint32(d.take(32)) != d.checksum || uint32(d.take(32)) != d.size {
		d.corrupt("a wrong checksum")
	}
}
