package hprof

import (
	"bytes"
	"encoding/binary"
)

// names holds the strings of a dump during the first scan. HotSpot writes its whole symbol table, so they are packed
// into a hash table that has no pointers.
type names struct {
	chunks  [][]byte
	buckets []namePlace
	bits    uint // of the number of buckets
	count   int
	// recent lets fields with the same name share a string.
	recent []recentName
	// The names are dropped at the first instance, since most dumps have described their classes by then.
	// If one is asked for later they are read again, and then kept.
	dropped, kept bool
}

type recentName struct {
	id   ID
	text string
}

// namePlace is the number of a chunk plus one, above an offset in it. It is 0 for none.
type namePlace uint32

// packedName starts with the place of the next name in its bucket, its ID and its length.
type packedName []byte

const (
	nameIDAt, nameLengthAt, nameTextAt = 4, 12, 14

	maxNameSize    = 1<<16 - 1
	nameChunkBits  = 16
	recentNameBits = 10
)

func (p packedName) next() namePlace { return namePlace(binary.LittleEndian.Uint32(p)) }
func (p packedName) id() ID          { return ID(binary.LittleEndian.Uint64(p[nameIDAt:])) }
func (p packedName) text() []byte {
	return p[nameTextAt:][:binary.LittleEndian.Uint16(p[nameLengthAt:])]
}

func (n *names) at(place namePlace) packedName {
	return n.chunks[place>>nameChunkBits-1][place%(1<<nameChunkBits):]
}

func (n *names) link(place namePlace) {
	name := n.at(place)
	first := &n.buckets[name.id().hash(n.bits)]
	binary.LittleEndian.PutUint32(name, uint32(*first))
	*first = place
}

func (n *names) grow() {
	const leastBits = 15
	old := n.buckets
	n.bits = max(leastBits, n.bits+2)
	n.buckets, n.recent = make([]namePlace, 1<<n.bits), make([]recentName, 1<<recentNameBits)
	for _, place := range old {
		for place != 0 {
			next := n.at(place).next()
			n.link(place)
			place = next
		}
	}
}

// add reports whether there was room.
func (n *names) add(id ID, text []byte) bool {
	if n.count++; n.count > 4*len(n.buckets) {
		n.grow()
	}
	if len(n.chunks) == 0 || len(n.chunks[len(n.chunks)-1])+nameTextAt+len(text) > 1<<nameChunkBits {
		if len(n.chunks) == 1<<(32-nameChunkBits)-1 {
			return false
		}
		n.chunks = append(n.chunks, make([]byte, 0, 1<<nameChunkBits))
	}
	last := &n.chunks[len(n.chunks)-1]
	place := namePlace(len(n.chunks)<<nameChunkBits | len(*last))
	head := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(*last, 0), uint64(id))
	*last = append(binary.LittleEndian.AppendUint16(head, uint16(len(text))), text...)
	n.link(place)
	return true
}

// find returns the text with an ID, or "".
func (n *names) find(id ID) string {
	if n.count == 0 {
		return ""
	}
	recent := &n.recent[id.hash(recentNameBits)]
	if recent.id == id && recent.text != "" {
		return recent.text
	}
	for place := n.buckets[id.hash(n.bits)]; place != 0; place = n.at(place).next() {
		if name := n.at(place); name.id() == id {
			*recent = recentName{id, string(name.text())}
			return recent.text
		}
	}
	return ""
}

func (s *scanner) string() {
	id := s.id()
	length := s.end - s.offset()
	if length <= 0 || length > maxNameSize || s.names.dropped {
		return
	}
	text := s.take(int(length))
	if text[0] != '[' && bytes.IndexByte(text, ';') >= 0 { // a descriptor, which names no class or field
		return
	}
	if !s.names.add(id, text) {
		s.corrupt(s.insideFrom, "it has more than 4 GiB of names")
	}
}

// name reads the ID of a string, which must have come before, and returns its text or "".
func (s *scanner) name() string {
	id := s.id()
	if s.scanned {
		return ""
	}
	if s.names.dropped {
		s.rereadNames()
	}
	return s.names.find(id)
}

func (s *scanner) dropNames() {
	if !s.names.kept {
		s.names = names{dropped: true}
	}
}

// rereadNames reads the strings of the records before the current one.
func (s *scanner) rereadNames() {
	again := &scanner{Dump: s.Dump, names: names{kept: true}}
	again.open(s.Dump, nil)
	defer again.close()
	for again.header(); ; again.skip(again.end - again.offset()) {
		tag := again.startRecord()
		if again.end >= s.end {
			break
		}
		if tag == tagString {
			again.string()
			again.within(0)
		}
	}
	s.names = again.names
}
