// Package crossing takes a goroutine into generated code, and turns the signals that arrive there
// into things the code can act on: a memory fault becomes a call, and Go's request to preempt the
// goroutine becomes a failed poll. The tick of a CPU profile becomes a copy of the frames.
//
// The signal handlers and their table of regions are the only state that VMs share.
//
// Invariant: generated code keeps its thread's context in R15, and runs on a stack with room for
// one more word.
package crossing
