// Package jit is the compiled tier as the interpreter sees it: it decides what to compile and when
// to compile it again, takes threads into machine code, and turns the frames that leave it back into
// interpreted ones.
//
// Invariants: a method's entry, once it is compiled code, only ever changes to other compiled code.
// A superseded version stays until a pause finds no frame in it. Compiling is no safepoint.
package jit
