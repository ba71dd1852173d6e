package bytecode

import "github.com/tare-vm/tare/internal/classfile"

// InlineSubroutines returns verified code without jsr and ret. The rewriting is not written yet.
func InlineSubroutines(code *classfile.Code) (*classfile.Code, error) { return code, nil }
