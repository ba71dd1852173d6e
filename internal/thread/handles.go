package thread

import "github.com/tare-vm/tare/internal/ref"

const handleChunk = 64

// handleStack is a stack of root slots whose addresses never change.
type handleStack struct {
	chunks []*[handleChunk]ref.Ref
	used   Mark
}

// Mark is a height of a thread's stack of handles.
type Mark int

// NewSlot returns a root slot that holds r until the handles are released.
func (t *Thread) NewSlot(r ref.Ref) *ref.Ref {
	s := &t.handles
	if int(s.used/handleChunk) == len(s.chunks) {
		s.chunks = append(s.chunks, new([handleChunk]ref.Ref))
	}
	slot := &s.chunks[s.used/handleChunk][s.used%handleChunk]
	*slot = r
	s.used++
	return slot
}

// Mark returns the present height of the handles.
func (t *Thread) Mark() Mark { return t.handles.used }

// Release ends every handle made since a Mark.
func (t *Thread) Release(m Mark) { t.handles.used = m }

func (s *handleStack) each(visit func(*ref.Ref)) {
	for i := range s.used {
		visit(&s.chunks[i/handleChunk][i%handleChunk])
	}
}
