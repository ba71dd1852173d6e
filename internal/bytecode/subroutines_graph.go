package bytecode

// subroutineGraph is the flow of control in code with subroutines, by position. A jsr leads both into
// its subroutine and past it, and a ret leads nowhere.
type subroutineGraph struct {
	successors, predecessors [][]int32
	guards                   [][]int32     // the entries of the exception table that cover an instruction
	rets                     map[int][]int // by local
	live                     map[int][]bool
}

func (in *inliner) buildGraph() {
	code := in.code.Bytes
	in.successors, in.predecessors = make([][]int32, len(code)), make([][]int32, len(code))
	in.guards, in.rets, in.live = make([][]int32, len(code)), map[int][]int{}, map[int][]bool{}
	for pc := 0; pc < len(code) && in.spend(16+len(in.code.Handlers)); pc = in.after(pc) {
		link := func(to int) {
			if to < len(code) && in.spend(8) {
				in.successors[pc] = append(in.successors[pc], int32(to))
				in.predecessors[to] = append(in.predecessors[to], int32(pc))
			}
		}
		for entry, h := range in.code.Handlers {
			if pc >= int(h.Start) && pc < int(h.End) {
				in.guards[pc] = append(in.guards[pc], int32(entry))
				link(int(h.Target))
			}
		}
		switch op, local := LocalOperand(code, pc); {
		case op == Ret:
			in.rets[local] = append(in.rets[local], pc)
		case op == Jsr || op == JsrW:
			link(SubroutineAt(code, pc))
			link(in.after(pc))
		case op.Continues():
			link(in.after(pc))
		}
		EachTarget(code, pc, link)
	}
}

// isLive reports whether a ret may use what a local holds at pc.
func (in *inliner) isLive(local, pc int) bool {
	live, known := in.live[local]
	if !known && len(in.rets[local]) > 0 && in.spend(len(in.code.Bytes)/4) {
		live = make([]bool, len(in.code.Bytes))
		in.live[local] = live
		in.flood(live, in.rets[local], in.predecessors, func(_, to int) bool {
			op, stored := LocalOperand(in.code.Bytes, to)
			// A store that is guarded leaves the old value to its handlers.
			return op != Astore || stored != local || in.handlerIn(live, to)
		})
	}
	return pc < len(live) && live[pc]
}

func (in *inliner) handlerIn(set []bool, pc int) bool {
	in.spend(len(in.guards[pc]))
	for _, entry := range in.guards[pc] {
		if set[in.code.Handlers[entry].Target] {
			return true
		}
	}
	return false
}

// flood marks all that the edges which pass a test lead to from the starts.
func (in *inliner) flood(marked []bool, starts []int, edges [][]int32, passes func(from, to int) bool) {
	work := append([]int(nil), starts...)
	for _, pc := range work {
		marked[pc] = true
	}
	for len(work) > 0 {
		from := work[len(work)-1]
		if work = work[:len(work)-1]; !in.spend(len(edges[from])) {
			return
		}
		for _, to := range edges[from] {
			if !marked[to] && passes(from, int(to)) {
				marked[to], work = true, append(work, int(to))
			}
		}
	}
}

// refuseRecursion fails if a jsr can be reached only from inside the subroutine that it calls (JVMS 4.9.2).
func (in *inliner) refuseRecursion() {
	code := in.code.Bytes
	outside := map[int][]bool{}
	for _, c := range in.copies {
		entry := SubroutineAt(code, c.pc)
		if entry < 0 {
			continue
		}
		if outside[entry] == nil {
			if !in.spend(len(code) / 4) {
				return
			}
			outside[entry] = make([]bool, len(code))
			in.flood(outside[entry], []int{0}, in.successors, func(from, to int) bool {
				return to != entry || SubroutineAt(code, from) != entry
			})
		}
		if !outside[entry][c.pc] {
			in.fail(c.pc, "Recursive call to jsr entry")
		}
	}
}
