package ssa

// Op is what a node does.
type Op uint8

// The operations. Unless a comment says otherwise, the arguments and the result are of one type.
const (
	Gone  Op = iota // a node that has been replaced
	Const           // the bits in Aux: a number, null or an immediate
	Root            // the object in the root slot at Aux
	Param           // what the frame starts with at Aux bytes from fp
	Phi
	Result // of the Call just before
	Catch  // the exception of the Call just before
	// Incoming is a part of a value that the method, or the Call just before, has been given in the
	// general or vector register with the number Aux among those for passing.
	Incoming
	Thread // the address of the thread's context

	Add
	Sub
	Mul
	Div // the divisor of an integer is not zero
	Rem
	And
	Or
	Xor
	Shl // the count is an Int
	Shr
	Sar
	Rol
	MulHigh
	MulHighUnsigned
	AndNot      // once lowered: the first and the complement of the second
	AddScaled   // once lowered: the first plus the second shifted by Scale
	ClearLowest // once lowered: without its lowest bit that is set
	Neg
	Abs // of floating point only
	Sqrt
	Round // in the direction that Aux numbers as the processor does
	LeadingZeros
	TrailingZeros
	BitCount
	SwapBytes
	Narrow   // an Int to the range of Kind
	Convert  // between numeric types, as Java does
	Unsigned // an Int to a Long
	Bits     // between an integer and floating point of one size
	RefBits  // between a reference and a Long, with no safepoint while that is in use
	Raise    // add one if below Aux
	Lower    // take one off if not above Aux
	Compare  // -1, 0 or 1; Aux if unordered
	Select   // a condition, and the results for true and false

	// The conditions give 0 or 1. Those of floating point are false of NaN.
	Eq
	Less
	LessEq // of floating point only
	Below
	IsExact    // the reference has exactly the class Aux
	IsInstance // the reference is of the type Aux
	IsObject   // the reference is neither null nor an immediate
	HasBits    // the reference is not null, and its class index has any of the bits in Aux
	IsSubtype  // of two class indexes; 0 is a subtype of all
	Same       // acmp where there may be values

	ClassOf    // the class index of a reference that is not null
	Mirror     // the Class object of a class index, or null if there is none yet
	FindMethod // what a class index selects for the method Aux, or else for a method index
	Unbox      // the field at Aux of a box or a value that may be an immediate
	Body       // the object that holds the fields of what may be a name
	Escape     // the same reference, but not into the thread's storage
	Address    // of an object until the next safepoint, and 0 for null

	Tag         // the carrier for a reference that stands for itself
	Untag       // the reference in a carrier
	IsTagged    // 0 or 1
	UnboxedKind // what ukind gives for a reference

	// Memory is named by a base, an index or None, Scale and the offset Aux. The base is a reference,
	// a Long address, an Int class index, or None for the address Aux or a place in the ThreadContext.
	Load
	Store // and a value
	Cas   // and the expected and the new value, to the value found
	Swap
	FetchAdd
	LoadPair  // 16 bytes at once, to the low half
	HighHalf  // of the LoadPair just before
	StorePair // and the two halves
	ChangeBit // and a mask, which it sets or clears atomically as a constant says
	MarkCard
	Fence        // Aux is 1 if it also keeps stores before loads
	ReadElement  // of an array with a container: the array and an index
	WriteElement // and a value
	Copy         // at most MostCopied bytes of numbers, within bounds: it has the arguments of System.arraycopy

	New        // an instance of Class
	NewArray   // of Class, with a length
	MultiArray // of Class, with the lengths on top of its State; those of a matrix are its arguments too
	// Make is an object of the Shape Aux with all its fields: its arguments are MakePresent,
	// MakeExisting and the fields. While it is in no block, it is a description for deoptimizing.
	Make
	Lock
	Unlock
	Pin       // its argument, which is in the heap from here on
	Buffer    // the buffer of a value if it has one, and else null
	KeepAlive // its argument is reachable up to here

	// Vector runs the Kernel Aux. Its arguments are VectorCount, VectorStart, addresses and invariants.
	Vector
	Min // within a Kernel only
	Max

	Guard      // deoptimize unless the condition holds
	CheckIndex // an index that is below a length, or else deoptimize
	Checkpoint // its State may be resumed from, up to the next effect
	Poll
	Pause
	// Call calls the method Aux, or else the one whose index is its first argument. Each other
	// argument is a slot. At the end of a block, its second successor is for an exception.
	Call

	// The ends of blocks.
	Goto
	If     // the first successor is for true
	Switch // on an index below the length of the table Aux
	Return
	Throw // out of the frame
	Deoptimize
	Unreachable

	opCount
)

// The arguments of Make.
const (
	MakePresent  = iota // a number of any type: it is null if this is 0
	MakeExisting        // the object itself if it has been made already, else null
	MakeFields
)

// The arguments of Copy. An index follows each array.
const CopyFrom, CopyTo, CopyCount = 0, 2, 4

// MostCopied is what two vector registers hold.
const MostCopied = 32

// InTable is the Aux of a ReadElement or a WriteElement of an instance. The index is then that of a field in its layout table.
const InTable = 1

// How many general and vector registers pass the parts of values.
const PassingRegisters, PassingFloats = 8, 14

// Trait is a property of an Op.
type Trait uint8

// The traits.
const (
	// Pure nodes depend on their arguments alone, and can be computed anywhere.
	Pure Trait = 1 << iota
	// Numbered nodes are replaced by an equal one that dominates them.
	Numbered
	// Removable nodes go if nothing uses them.
	Removable
	// Effect nodes cannot be done again after deoptimizing.
	Effect
	// Safepoint nodes may let objects move.
	Safepoint
	Commutative
	Condition
	// Clobbers says that any memory may have changed afterwards.
	Clobbers

	pure      = Pure | Numbered | Removable
	dependent = Numbered | Removable
	condition = pure | Condition
)

var ops = [opCount]struct {
	name   string
	traits Trait
}{
	Gone: {"gone", 0}, Const: {"const", Removable}, Root: {"root", Removable}, Param: {"param", Removable}, Phi: {"phi", Removable},
	Result: {"result", Removable}, Catch: {"catch", 0}, Thread: {"thread", Removable},
	Add: {"add", pure | Commutative}, Sub: {"sub", pure}, Mul: {"mul", pure | Commutative}, Div: {"div", dependent}, Rem: {"rem", dependent},
	And: {"and", pure | Commutative}, Or: {"or", pure | Commutative}, Xor: {"xor", pure | Commutative},
	Shl: {"shl", pure}, Shr: {"shr", pure}, Sar: {"sar", pure}, Rol: {"rol", pure},
	MulHigh: {"mulhigh", pure | Commutative}, MulHighUnsigned: {"umulhigh", pure | Commutative},
	AndNot: {"andnot", pure}, AddScaled: {"addscaled", pure}, ClearLowest: {"clearlowest", pure},
	Neg: {"neg", pure}, Abs: {"abs", pure}, Sqrt: {"sqrt", pure}, Round: {"round", pure},
	LeadingZeros: {"leadingzeros", pure}, TrailingZeros: {"trailingzeros", pure}, BitCount: {"bitcount", pure}, SwapBytes: {"swapbytes", pure},
	Narrow: {"narrow", pure}, Convert: {"convert", pure}, Unsigned: {"unsigned", pure}, Bits: {"bits", pure}, RefBits: {"refbits", Removable},
	Raise: {"raise", pure}, Lower: {"lower", pure}, Compare: {"compare", pure}, Select: {"select", pure},
	Eq: {"eq", condition | Commutative}, Less: {"less", condition}, LessEq: {"lesseq", condition}, Below: {"below", condition},
	IsExact: {"isexact", condition}, IsInstance: {"isinstance", condition}, IsObject: {"isobject", condition}, HasBits: {"hasbits", condition},
	IsSubtype: {"issubtype", dependent | Condition}, Same: {"same", condition | Commutative},
	ClassOf: {"classof", dependent}, Mirror: {"mirror", dependent}, FindMethod: {"findmethod", Numbered}, Unbox: {"unbox", dependent},
	Body:    {"body", dependent},
	Escape:  {"escape", Removable},
	Address: {"address", Removable},
	Load:    {"load", Removable}, Store: {"store", Effect}, Cas: {"cas", Effect | Clobbers}, Swap: {"swap", Effect | Clobbers},
	FetchAdd: {"fetchadd", Effect | Clobbers}, LoadPair: {"loadpair", Removable}, HighHalf: {"highhalf", Removable}, StorePair: {"storepair", Effect},
	ChangeBit: {"changebit", Effect}, MarkCard: {"markcard", 0}, Fence: {"fence", Clobbers},
	ReadElement: {"readelement", Safepoint}, WriteElement: {"writeelement", Effect | Clobbers},
	Copy: {"copy", Effect},
	New:  {"new", Removable | Safepoint}, NewArray: {"newarray", Removable | Safepoint}, MultiArray: {"multiarray", Safepoint},
	Make: {"make", Removable | Safepoint}, Lock: {"lock", Effect | Safepoint | Clobbers}, Unlock: {"unlock", Effect},
	Tag: {"tag", pure}, Untag: {"untag", pure}, IsTagged: {"istagged", pure}, UnboxedKind: {"unboxedkind", pure},
	Incoming: {"incoming", Removable}, Buffer: {"buffer", Removable},
	Pin: {"pin", Removable}, KeepAlive: {"keepalive", 0},
	Vector: {"vector", Effect | Clobbers}, Min: {"min", 0}, Max: {"max", 0},
	Guard: {"guard", 0}, CheckIndex: {"checkindex", Numbered}, Checkpoint: {"checkpoint", 0}, Poll: {"poll", Safepoint}, Pause: {"pause", Clobbers},
	Call: {"call", Effect | Safepoint | Clobbers},
	Goto: {"goto", 0}, If: {"if", 0}, Switch: {"switch", 0}, Return: {"return", 0}, Throw: {"throw", 0},
	Deoptimize: {"deoptimize", 0}, Unreachable: {"unreachable", 0},
}

func (op Op) String() string { return ops[op].name }

// Is reports whether op has any of the traits.
func (op Op) Is(traits Trait) bool { return ops[op].traits&traits != 0 }

// Flags qualify a node.
type Flags uint32

// What is known of a reference.
const (
	NonNull Flags = 1 << iota
	Exact         // it is null or of exactly its class
	NotImmediate

	typeFlags = NonNull | Exact | NotImmediate
)

// The other flags.
const (
	// Negated turns the condition of a Guard around, or once it is lowered a condition itself.
	Negated Flags = 1 << (iota + 3)
	// OrNull makes IsExact and IsInstance true of null, and makes Load, Unbox and ClassOf give zero for it.
	OrNull
	// Ordered accesses stay where they are. An Ordered Guard must not deoptimize unless it fails.
	Ordered
	// Acquire loads are Ordered, are never removed, and keep later loads after them.
	Acquire
	// Immutable loads read what no call changes.
	Immutable
	// Final marks an access to a final field that reflection might yet change.
	Final
	// Opaque accesses hide references in numbers, so their object must be in the heap.
	Opaque
	// Private stores go to an object that is newer than the last Checkpoint, so they are no effect.
	Private
	// Card stores mark the card of their slot.
	Card
	// Traps says that the access may fault, which deoptimizes.
	Traps
	// Explicit checks are not left to the hardware.
	Explicit
	// Proven says that a CheckIndex cannot fail where it is, that the loop of a Poll is sure to end, or that a Phi is not negative.
	Proven
	// Escaped says that other code may have seen a new object.
	Escaped
	// Examined says that escape analysis has dealt with an allocation.
	Examined
	// Handled says that an exception from a Call needs the frames that it is inlined in.
	Handled
	// ArgNonNull and ArgNotImmediate say what is known here of the reference that a node tests.
	ArgNonNull
	ArgNotImmediate
	// Stable marks a constant array whose elements are constant once they are not zero.
	Stable
	// WritesElements says that a Call or a Store changes no more than raw memory and elements of arrays, and WritesNothing not even those.
	WritesElements
	WritesNothing
	// InRegisters says that a Return gives the parts of a value. Such a Call goes to the address in its first
	// argument, has the parts of values after its slots, and gets a value of Class back, if it has one.
	InRegisters
	// Carried says that a Make is of a value that is only read, passed or returned, so it goes to the thread's storage.
	Carried
	// ZeroExtended says that a lowered Load of a byte takes it to have no sign.
	ZeroExtended

	isTrue
	isFalse
	isIndex // it has passed a CheckIndex, so it is not negative
)

// Alias names a set of memory places. Accesses with different aliases never overlap, unless one is AnyMemory.
type Alias uint8

// The aliases. Fields share those from FirstField up.
const (
	AnyMemory Alias = iota
	Metadata        // lengths, class records and the like
	ValueLeaves
	FlatElements
	ThreadContext
	FirstElement // one for each type of array
	FirstField   = FirstElement + 8
	AliasCount   = 64
)

// IsElement reports whether a is that of the elements of some arrays that are not flat.
func (a Alias) IsElement() bool { return a >= FirstElement && a < FirstField }
