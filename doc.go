// Package tare runs Java inside a Go program, with no cgo and no second process.
//
//	vm, err := tare.New(tare.Config{ClassPath: []string{"app.jar"}})
//	...
//	defer vm.Close()
//	total, err := tare.Call[int](ctx, vm.Class("com.shop.Cart"), "total", []int{3, 4})
//
// It needs Linux and the class library of an installed JDK 25 or 17. Everything here is safe for
// concurrent use, and a process may hold several VMs.
//
// # Calls
//
// [Call], [Do], [Get] and [Set] take a [Target]: a [Class] for static members, or an [Object]. They see
// public members, and on the class path all that are not private. [Prepare] looks a method up once.
//
// The Go types of the arguments choose among overloads, never their values. To name one, add its
// parameters to the name, as "max(long, long)" or "max(JJ)J".
//
// # Values
//
//	Go                          Java, by preference
//	bool                        boolean
//	int8, uint8                 byte, with the same bits
//	int16, uint16               short, char
//	int, int32                  int
//	int64, uint, uint32, uint64 long
//	float32, float64            float, double
//	string                      String
//	a slice or an array         an array, or else a List; always a copy
//	nil, a nil pointer          null
//	a pointer                   what it points to
//	*Object, *Class             the object, the java.lang.Class
//	*Callback                   an interface with one abstract method
//
// A number also converts to and from any other type or box that holds its value. One that does not fit
// is [ErrRange]: only float64 to float32 rounds. Null is nil as a pointer, a slice or an any, and [ErrNull]
// as anything else. As an any, a result is a primitive, a string, a slice for an array, or an *Object.
//
// # Errors
//
// What Java throws is an [*Exception]. A call whose context ends returns the context's error, and the
// VM stays usable. After System.exit every call returns an [*ExitError], and after [VM.Close], [ErrClosed].
package tare
