package mem

// Fence orders all loads and stores before it against all after it. An atomic operation would not
// do: without the large system extensions, other accesses can pass between its load and its store.
func Fence()
