package class

import (
	"fmt"
	"slices"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/classfile"
)

// This file works out, from class files alone, what can see an object while it is being constructed.

// maxHelperDepth bounds the chain of a constructor's calls on this that is followed.
const maxHelperDepth = 4

// eachConstructor yields the code of each constructor of c.
func (c *Class) eachConstructor(yield func(*classfile.Code) bool) {
	for _, m := range c.File.Methods {
		if code := c.File.Code(m); code != nil && c.File.UTF8(m.Name) == "<init>" && !yield(code) {
			return
		}
	}
}

// leak says how a constructor of c or of a superclass lets other code see this, or gives "".
func (c *Class) leak() string {
	for ; c.Super != nil; c = c.Super {
		for code := range c.eachConstructor {
			if how := c.leakIn(code, 0); how != "" {
				return "a constructor of " + c.String() + " " + how
			}
		}
	}
	return ""
}

func (c *Class) leakIn(code *classfile.Code, depth int) (how string) {
	if !bytecode.FollowThis(&c.File.Pool, code, func(u bytecode.ThisUse, _ uint64) uint64 {
		if how == "" {
			how = c.leakBy(u, depth)
		}
		return 0
	}) {
		return "is too involved to check"
	}
	return how
}

func (c *Class) leakBy(u bytecode.ThisUse, depth int) string {
	owner, name, descriptor := c.File.MemberRef(u.Constant)
	switch isCall := u.Op == bytecode.Invokevirtual || u.Op == bytecode.Invokespecial; {
	case u.Op >= bytecode.Ireturn && u.Op <= bytecode.Return && !u.AsReceiver:
		return ""
	case u.Op == bytecode.Monitorenter:
		return "locks this"
	case u.AsReceiver && (u.Op == bytecode.Getfield || u.Op == bytecode.Putfield || isCall && (name == "<init>" || name == "getClass")):
		return ""
	case u.AsReceiver && isCall && c.File.ClassName(owner) == c.File.Name() && depth < maxHelperDepth:
		for _, m := range c.File.Methods {
			fixed := (m.Flags | c.Flags).Has(classfile.Final|classfile.Private) && !m.Flags.Has(classfile.Static)
			if code := c.File.Code(m); code != nil && fixed && c.File.UTF8(m.Name) == name && c.File.UTF8(m.Descriptor) == descriptor {
				return c.leakIn(code, depth+1)
			}
		}
	}
	if u.Constant != 0 {
		return fmt.Sprintf("leaks this to %s", name)
	}
	return fmt.Sprintf("leaks this (%s)", u.Op)
}

// locker returns the name of an instance method of c that locks its receiver, or "".
func (c *Class) locker() string {
	for _, m := range c.File.Methods {
		if m.Flags.Has(classfile.Static) {
			continue
		}
		locks := m.Flags.Has(classfile.Synchronized)
		if code := c.File.Code(m); code != nil && slices.Contains(code.Bytes, byte(bytecode.Monitorenter)) {
			bytecode.FollowThis(&c.File.Pool, code, func(u bytecode.ThisUse, _ uint64) uint64 {
				locks = locks || u.Op == bytecode.Monitorenter
				return 0
			})
		}
		if locks {
			return c.File.UTF8(m.Name)
		}
	}
	return ""
}

// assignsFirst reports whether every constructor of c stores to a field before anything can read it.
func (c *Class) assignsFirst(f *Field) bool {
	const assigned = 1
	sure, superLeaks := true, c.Super.leak() != ""
	for code := range c.eachConstructor {
		sure = bytecode.FollowThis(&c.File.Pool, code, func(u bytecode.ThisUse, facts uint64) uint64 {
			owner, name, descriptor := c.File.MemberRef(u.Constant)
			own := c.File.ClassName(owner) == c.File.Name()
			isIt := own && name == f.Name && descriptor == f.Descriptor
			switch {
			case u.AsReceiver && (u.Op == bytecode.Putfield && isIt || name == "<init>" && own):
				return assigned
			case u.AsReceiver && (u.Op == bytecode.Putfield || u.Op == bytecode.Getfield && !isIt || name == "<init>" && !superLeaks):
			case facts != assigned:
				sure = false
			}
			return facts
		}) && sure
	}
	return sure
}
