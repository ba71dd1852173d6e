package thread

import "github.com/tare-vm/tare/internal/ref"

// waiter is a place in a monitor's queues. The monitor table's lock guards it.
type waiter struct {
	thread *Thread // nil for an unmounted virtual thread
	// virtual is the Thread object of an unmounted virtual thread, and id its number.
	virtual ref.Ref
	id      VirtualID

	queue          *queue
	previous, next *waiter
}

// queue is a list of waiters, oldest first.
type queue struct{ first, last *waiter }

func (q *queue) isEmpty() bool { return q.first == nil }

func (q *queue) add(w *waiter) {
	w.queue, w.previous = q, q.last
	if q.last == nil {
		q.first = w
	} else {
		q.last.next = w
	}
	q.last = w
}

func (q *queue) take() *waiter {
	w := q.first
	w.leaveQueue()
	return w
}

func (w *waiter) leaveQueue() {
	q := w.queue
	if q == nil {
		return
	}
	if w.previous == nil {
		q.first = w.next
	} else {
		w.previous.next = w.next
	}
	if w.next == nil {
		q.last = w.previous
	} else {
		w.next.previous = w.previous
	}
	w.queue, w.previous, w.next = nil, nil, nil
}
