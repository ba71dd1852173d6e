package amd64

// Features is a set of optional instructions: in the low half as CPUID's leaf 1 reports them in ECX,
// and in the high half as leaf 7 does in EBX.
type Features uint64

// The features.
const (
	CLMUL  Features = 1 << 1
	FMA    Features = 1 << 12
	SSE41  Features = 1 << 19
	SSE42  Features = 1 << 20
	POPCNT Features = 1 << 23
	AES    Features = 1 << 25
	AVX    Features = 1 << 28
	// BMI stands for both BMI1 and BMI2. Every processor that has them also has LZCNT.
	BMI  Features = 1<<(32+3) | 1<<(32+8)
	AVX2 Features = 1 << (32 + 5)
	SHA  Features = 1 << (32 + 29)
)

// Has reports whether f includes wanted.
func (f Features) Has(wanted Features) bool { return f&wanted == wanted }

// UpTo returns f without what lies beyond a level of SSE (2 to 4) and one of AVX (0 to 2).
func (f Features) UpTo(sse, avx int) Features {
	switch {
	case sse < 4:
		return 0
	case avx < 1 || !f.Has(AVX):
		return f & (SSE41 | SSE42 | POPCNT)
	case avx < 2:
		return f & (SSE41 | SSE42 | POPCNT | AVX | FMA | AES | CLMUL)
	}
	return f
}
