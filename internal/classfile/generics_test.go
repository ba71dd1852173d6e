package classfile

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParseClassSignature(t *testing.T) {
	for text, want := range map[string][2]string{
		"<T:Ljava/lang/Object;>Ljava/lang/Object;":                             {"T", ""},
		"<K::Ljava/lang/Comparable<-TK;>;V:TK;>La/Base<TV;[TK;[I*>;La/I<TK;>;": {"K V", "TV; [TK; [I *"},
		"<List:La/A;:La/B;:La/C;>La/Outer<TX;>.Inner<La/P<TList;>;TList;>;":    {"List", "La/P<TList;>; TList;"},
		"La/Outer<La/X;>.Inner;":                                               {"", ""},
		"<T:La/A":                                                              {"", ""},
		"":                                                                     {"", ""},
	} {
		s := ParseClassSignature(text)
		if !slices.Equal(s.Parameters, strings.Fields(want[0])) || !slices.Equal(s.SuperArguments, strings.Fields(want[1])) {
			t.Errorf("%s gives %q, want %q", text, s, want)
		}
	}
}

func TestMalformedSignaturesNameOnlyWhatTheyHold(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`<?[<>:;LT\[*+.a]{0,20}`).Draw(t, "signature")
		s := ParseClassSignature(text)
		for _, part := range slices.Concat(s.Parameters, s.SuperArguments) {
			if part == "" || !strings.Contains(text, part) || s.Parameter(part) >= len(s.Parameters) {
				t.Fatalf("%s gives %q", text, s)
			}
		}
	})
}
