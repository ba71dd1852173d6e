package java

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"sync"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// internTable is an open hash table of weak roots. One that the collector has cleared stays as a
// tombstone until the table is rebuilt.
type internTable struct {
	mu      sync.Mutex
	seed    maphash.Seed
	entries []internEntry
	used    int
}

type internEntry struct {
	hash uint64
	root Handle
}

// Intern returns the one String with some content, given in UTF-8.
func (e *Env) Intern(s string) Handle {
	t := decode(s)
	if known := e.intern(t, ref.Null); known != ref.Null {
		return e.NewHandle(known)
	}
	return e.InternString(e.newString(t))
}

// InternString does what String.intern does.
func (e *Env) InternString(s Handle) Handle {
	known := e.intern(e.textIn(s.Ref()), s.Ref())
	if known == ref.Null {
		e.throwOutOfMemory("Metaspace")
	}
	return e.NewHandle(known)
}

// intern returns the interned String for t. If there is none it adds candidate, unless that is null.
func (r *Runtime) intern(t text, candidate ref.Ref) ref.Ref {
	table := &r.interned
	table.mu.Lock()
	defer table.mu.Unlock()
	if 4*table.used >= 3*len(table.entries) {
		r.rebuildInterned()
	}
	hash := maphash.Bytes(table.seed, t.bytes)
	entry := table.find(hash, func(s ref.Ref) bool {
		found := r.textIn(s)
		return found.wide == t.wide && bytes.Equal(found.bytes, t.bytes)
	})
	if entry.root == Null && candidate != ref.Null {
		if root := r.Collector.NewWeakRoot(); root != 0 {
			*mem.At[ref.Ref](root) = candidate
			*entry = internEntry{hash, Handle(root)}
			table.used++
		}
	}
	return entry.root.Ref()
}

// find returns the entry whose String matches, or the free one where it belongs.
func (table *internTable) find(hash uint64, matches func(ref.Ref) bool) *internEntry {
	for i := hash; ; i++ {
		entry := &table.entries[i&uint64(len(table.entries)-1)]
		if entry.root == Null || entry.hash == hash && !entry.root.IsNull() && matches(entry.root.Ref()) {
			return entry
		}
	}
}

func (r *Runtime) rebuildInterned() {
	table := &r.interned
	if table.entries == nil {
		table.seed = maphash.MakeSeed()
	}
	live := table.entries[:0]
	for _, entry := range table.entries {
		if !entry.root.IsNull() {
			live = append(live, entry)
		} else if entry.root != Null {
			r.Collector.FreeRoot(mem.Addr(entry.root))
		}
	}
	table.entries, table.used = make([]internEntry, max(4096, 1<<bits.Len(uint(2*len(live))))), len(live)
	for _, entry := range live {
		*table.find(entry.hash, func(ref.Ref) bool { return false }) = entry
	}
}
