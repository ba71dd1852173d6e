package bytecode

import "github.com/tare-vm/tare/internal/classfile"

// MonitorsHeld returns how many monitors the code has entered, and not left, before the instruction at
// bci. Where paths disagree, which no compiler's output does, it follows the first.
func MonitorsHeld(code *classfile.Code, bci int) int {
	type place struct{ pc, depth int }
	seen := make([]bool, len(code.Bytes))
	var work []place
	reach := func(pc, depth int) {
		if pc < len(seen) && !seen[pc] {
			seen[pc], work = true, append(work, place{pc, depth})
		}
	}
	for reach(0, 0); len(work) > 0; work = work[1:] {
		pc, depth := work[0].pc, work[0].depth
		if pc == bci {
			return depth
		}
		for _, h := range code.Handlers {
			if int(h.Start) <= pc && pc < int(h.End) {
				if reach(int(h.Target), depth); h.Catch == 0 {
					break
				}
			}
		}
		EachTarget(code.Bytes, pc, func(target int) { reach(target, depth) })
		switch op := Op(code.Bytes[pc]); {
		case !op.Continues():
			continue
		case op == Monitorenter:
			depth++
		case op == Monitorexit:
			depth = max(depth-1, 0)
		}
		reach(pc+Length(code.Bytes, pc), depth)
	}
	return 0
}
