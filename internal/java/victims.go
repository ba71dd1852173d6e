package java

import (
	"maps"
	"slices"
	"sync"

	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// A victim word is its value XOR a random key, and 0 is null. The two values that would be 0 and 1
// are both stored as 1, and this table has the bit that tells them apart.
const victimMark = 1

type victimTable struct {
	mu      sync.Mutex
	entries map[victimKey][]*victimEntry
	purgeAt int
}

type victimKey struct {
	hash   int32 // the holder's identity hash
	offset mem.Addr
}

type victimEntry struct {
	holder Handle // a weak root
	bit    uint64
}

// victim finishes a read or a write that has met one of the two values.
func (a *access) victim(reading bool) (outcome container.Outcome) {
	offset, word := a.Word.At(a.Index), &a.W[0]
	a.exclusively(func() {
		entry := a.env.victimEntry(a.Holder, offset)
		switch bit := *word; {
		case !reading:
			*word = victimMark
			if outcome = a.Continue(); outcome == container.Done {
				entry.bit = bit
			}
		case *mem.At[uint64](a.Holder + offset) != victimMark:
			outcome = container.Retry
		default:
			*word = entry.bit
			outcome = a.Continue()
		}
	})
	return outcome
}

func (r *Runtime) victimEntry(holder, offset mem.Addr) *victimEntry {
	table, object := &r.victims, r.Heap.Encode(holder)
	key := victimKey{r.Collector.IdentityHash(holder), offset}
	table.mu.Lock()
	defer table.mu.Unlock()
	for _, entry := range table.entries[key] {
		if entry.holder.Ref() == object {
			return entry
		}
	}
	if len(table.entries) >= table.purgeAt {
		r.purgeVictims()
	}
	root := r.Collector.NewWeakRoot()
	if root == 0 {
		panic("no room for another root")
	}
	*mem.At[ref.Ref](root) = object
	entry := &victimEntry{holder: Handle(root)}
	table.entries[key] = append(table.entries[key], entry)
	return entry
}

// purgeVictims drops the entries of holders that have died.
func (r *Runtime) purgeVictims() {
	table, live := &r.victims, map[victimKey][]*victimEntry{}
	for key, entries := range table.entries {
		live[key] = slices.DeleteFunc(entries, func(entry *victimEntry) bool {
			dead := entry.holder.IsNull()
			if dead {
				r.Collector.FreeRoot(mem.Addr(entry.holder))
			}
			return dead
		})
	}
	maps.DeleteFunc(live, func(_ victimKey, entries []*victimEntry) bool { return len(entries) == 0 })
	table.entries, table.purgeAt = live, 2*len(live)+16
}
