package bytecode

// The opcodes of class files with Q and U types: see docs/q-and-u.md. 202 is reserved for breakpoints.
//
// Only the first three are left in code that runs. Package lower rewrites the others.
const (
	Ukind Op = iota + 203
	A2u
	U2box
	U2a
	U2v
	Unbox2v
	Box2v
	Uclass
	Ucheckcast
	Uinstanceof
	Vcmp
	Ucmp
	Vdefault
	Vgetfield
	Vwithfield
	Vinvoke
	Uinvoke
	Unewarray
	Uaload
	Uastore
	I2u
	L2u
	F2u
	D2u
	Z2u
	B2u
	C2u
	S2u
	U2i
	U2l
	U2f
	U2d
	U2z
	U2b
	U2c
	U2s
)

// UsesCarrier reports whether op is legal only in a class file with Q and U types.
func (op Op) UsesCarrier() bool { return op >= Ukind && op <= U2s }

// CarriedPrimitive returns the descriptor of the primitive that one of I2u to U2s converts, and the name of its box.
func (op Op) CarriedPrimitive() (descriptor, box string) {
	i := (op - I2u) % (U2i - I2u)
	return "IJFDZBCS"[i : i+1], "java/lang/" + [...]string{"Integer", "Long", "Float", "Double", "Boolean", "Byte", "Character", "Short"}[i]
}
