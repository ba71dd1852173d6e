package bytecode

// FixedEffect returns the operand slots that an ordinary opcode pops and pushes. It is not for
// those whose effect depends on an operand, nor for stores to locals, dup and its kin.
func (op Op) FixedEffect() (pops, pushes int) {
	if pushes = int(pushed[op] - '0'); pushed[op] == 'R' {
		pushes = 1
	}
	return int(popped[op] - '0'), pushes
}
