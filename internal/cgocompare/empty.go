//go:build cgocompare

// Package cgocompare times calls of Java against an empty call of C. Only its build tag brings in cgo.
package cgocompare

// static void empty(void) {}
import "C"

// Empty calls a C function that does nothing.
func Empty() { C.empty() }
