package amd64

// Features is a set of optional instructions, as CPUID's leaf 1 reports them in ECX.
type Features uint32

// The features.
const (
	SSE41  Features = 1 << 19
	POPCNT Features = 1 << 23
)

// Has reports whether f includes wanted.
func (f Features) Has(wanted Features) bool { return f&wanted == wanted }
