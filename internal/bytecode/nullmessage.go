package bytecode

import "github.com/tare-vm/tare/internal/classfile"

// NullMessage describes the null that the instruction at pc met. The analysis is not written yet.
func NullMessage(f *classfile.File, m classfile.Member, code *classfile.Code, pc int) string {
	return ""
}
