package ssa

import (
	"fmt"
	"slices"
)

// Check returns the first way in which g, which has been analyzed, breaks its invariants.
func (g *Graph) Check() error {
	c := checker{Graph: g, defined: make([]bool, g.Len())}
	for _, b := range g.Blocks {
		c.checkEdges(b)
		for _, v := range b.Phis {
			c.define(b, v)
		}
		for i, v := range b.Nodes {
			c.checkNode(b, v, i)
			c.define(b, v)
		}
	}
	for _, b := range g.Blocks {
		for _, v := range b.Phis {
			c.checkPhi(b, v)
		}
	}
	return c.err
}

type checker struct {
	*Graph
	defined []bool
	err     error
}

func (c *checker) require(ok bool, b *Block, v Value, fault string) {
	if !ok && c.err == nil {
		c.err = fmt.Errorf("%v: %s: %s", b, c.Describe(v), fault)
	}
}

func (c *checker) define(b *Block, v Value) {
	c.require(c.BlockOf(v) == b && !c.defined[v] && c.At(v).Op != Gone, b, v, "it does not belong here")
	c.defined[v] = true
}

func (c *checker) checkEdges(b *Block) {
	if c.require(len(b.Nodes) > 0, b, None, "the block has no end"); len(b.Nodes) == 0 {
		return
	}
	end, count := b.Last(), len(b.Succs)
	switch op := c.At(end).Op; op {
	case Goto:
		c.require(count == 1, b, end, "it needs one successor")
	case If, Call:
		c.require(count == 2, b, end, "it needs two successors")
	case Switch:
	default:
		c.require(op > Goto && count == 0, b, end, "it does not end the block as its successors say")
	}
	for _, s := range b.Succs {
		c.require(slices.Contains(s.Preds, b), b, end, "a successor does not know of it")
		c.require(count == 1 || len(s.Preds) == 1, b, end, "it has a critical edge")
	}
	c.require(!b.IsLoop() || len(b.Preds) == 2 && !b.Contains(b.Preds[0]) && b.Contains(b.Preds[1]), b, None, "a loop needs one way in and one way back")
}

func (c *checker) checkUse(b *Block, user, v Value, virtual bool) {
	switch n := c.At(v); {
	case v == None || n.IsConstant():
	case virtual && n.IsVirtual():
		for _, part := range c.Args(v) {
			c.checkUse(b, user, part, true)
		}
	default:
		c.require(c.defined[v] && c.BlockOf(v).Dominates(b) && n.Type != Void, b, user, c.Name(v)+" does not dominate it")
	}
}

func (c *checker) checkPhi(b *Block, v Value) {
	if c.require(len(c.Args(v)) == len(b.Preds), b, v, "it needs an argument for each predecessor"); c.err != nil {
		return
	}
	for i, arg := range c.Args(v) {
		c.checkUse(b.Preds[i], v, arg, false)
		c.require(c.At(arg).Type == c.At(v).Type, b, v, "an argument has another type")
	}
}

func (c *checker) checkNode(b *Block, v Value, i int) {
	n, args := c.At(v), c.Args(v)
	for _, arg := range args {
		c.checkUse(b, v, arg, false)
	}
	for s := n.State; s != 0; s = c.Frame(s).Caller {
		for _, value := range c.Values(s) {
			c.checkUse(b, v, value, true)
		}
	}
	c.require(n.Op < Goto || i == len(b.Nodes)-1, b, v, "it is not at the end")
	typeOf := func(i int) Type { return c.At(args[i]).Type }
	switch op := n.Op; {
	case op >= Shl && op <= Rol:
		c.require(typeOf(0) == n.Type && typeOf(1) == Int, b, v, "its types do not fit")
	case op >= Add && op <= MulHighUnsigned:
		c.require(typeOf(0) == n.Type && typeOf(1) == n.Type, b, v, "its types do not fit")
	case op >= Eq && op <= Below, op == Compare:
		c.require(typeOf(0) == typeOf(1) && n.Type == Int, b, v, "its types do not fit")
	case op == Store:
		c.require(typeOf(2) == TypeOf(n.Kind), b, v, "its types do not fit")
	case op == Result || op == Catch:
		before := b.Nodes[:i]
		if i == 0 && len(b.Preds) == 1 {
			before = b.Preds[0].Nodes
		}
		c.require(len(before) > 0 && c.At(before[len(before)-1]).Op == Call, b, v, "it does not follow a call")
	case op == Guard, op == Checkpoint, op == Poll, op == Call, op == Deoptimize, op == New, op == NewArray, op == Lock, op == Unlock:
		c.require(n.State != 0, b, v, "it needs a state")
	}
}
