package verify

import "github.com/tare-vm/tare/internal/classfile"

// ByInference verifies f without its stack maps, whatever its version.
func ByInference(f *classfile.File, h Hierarchy) error {
	v := &verifier{file: f, hierarchy: h, steps: MaxSteps, inferring: true}
	return v.methods().err
}
