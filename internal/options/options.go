// Package options turns HotSpot-style flags into the settings of one VM.
//
// Invariant: the Options that Default and Parse return are resolved. Every size and count in them is
// the one to use, with the machine's and the container's limits already applied.
package options

import (
	"io"

	"github.com/tare-vm/tare/internal/container"
)

// Options holds the settings of one VM.
type Options struct {
	// Properties holds the system properties that the command line sets or implies, in order.
	// No key appears twice.
	Properties []Property
	// InputArguments holds the VM flags as RuntimeMXBean.getInputArguments reports them.
	InputArguments []string

	MaxHeap, InitialHeap, StackSize     uint64 // in bytes
	Processors, CollectorThreads        int
	ContainerSupport                    bool // the limits of control groups count
	CompressedOops, Fixnums, Headerless bool
	Alignment                           int    // of objects, in bytes
	HeapBaseMinAddress                  uint64 // the lowest address for the heap; 0 leaves the choice to the VM

	Execution   Execution
	StopAtLevel int // the highest tier, in HotSpot's numbers: 0 interprets, 1 to 3 is the baseline compiler, 4 is all
	// OptimizeAfter is how many calls, or turns of a loop, bring a method to the optimizing compiler.
	OptimizeAfter         int
	BackgroundCompilation bool
	CodeCacheSize         uint64 // the most bytes of generated code and its tables
	// UseSSE and UseAVX are the highest versions of each that generated code may use, if the processor has them.
	UseSSE, UseAVX int
	// UseAES, UseCLMUL and UseSHA allow the instructions for AES, carry-less multiplication and SHA likewise.
	UseAES, UseCLMUL, UseSHA bool
	// LibmIntrinsic lets Math differ from StrictMath in the last place, for speed.
	LibmIntrinsic bool

	StressGC, VerifyHeap               bool
	StressDeoptimization, PerfMap      bool
	PrintGraph                         string // the method, and perhaps the stage, whose graph is printed
	PrintCompilation, PrintAssembly    bool
	VerboseClass, LogGC, LogCoops      bool
	EnablePreview                      bool
	DisableExplicitGC                  bool
	OmitStackTraceInFastThrow          bool
	ShowCodeDetailsInExceptionMessages bool
	ExitOnOutOfMemoryError             bool
	DisableFinalization                bool
	ReduceSignalUsage                  bool
	ErrorFile                          string // where a crash report goes; "" for the usual place
	MaxStackTraceDepth                 int    // 0 means no limit

	// LogOutputs says where the lines of LogGC, LogCoops and VerboseClass go:
	// "" for standard output, "stderr", or the path of a file.
	LogOutputs struct{ GC, Coops, Class string }

	Verify Verify

	HeapDumpOnOutOfMemoryError, PrintClassHistogram bool
	HeapDumpPath                                    string // a file or a folder; "" for the usual name
	HeapDumpGzipLevel                               int    // 0 does not compress
	CPUProfile                                      string // the file for the profile; "" for none

	LockedAtBirth                    bool
	EnumImmediates, StringImmediates bool
	// EnumIndexes lets flat containers hold enum constants in two bytes.
	EnumIndexes            bool
	DiagnoseValueBasedSync int // 1 fails and 2 logs

	// ValueClasses and LooseValueClasses hold binary names, and packages followed by .*.
	ValueClasses, LooseValueClasses                                     []string
	FieldFlattening, ArrayFlattening, ValueImmediates, PrintFieldLayout bool
	ContainerEncoding                                                   container.Encoding
	ContainerKey                                                        uint64 // the first victim value; 0 leaves it to chance

	DeoptimizationReserve bool

	ValueStorage bool
	FrameBuffers FrameBuffers

	// Assertions holds the -ea and -da flags that name something, in command-line order.
	Assertions                       []AssertionRule
	UserAssertions, SystemAssertions bool // the defaults outside and inside the boot loader

	BootAppend []string            // the folders and jars of -Xbootclasspath/a
	Patches    map[string][]string // the folders and jars of --patch-module, by module
}

// MaxGzipLevel is the greatest HeapDumpGzipLevel.
const MaxGzipLevel = 9

// Property is a system property.
type Property struct{ Key, Value string }

// Execution says when methods are compiled.
type Execution uint8

// The ways to execute.
const (
	Mixed         Execution = iota // interpret, and compile what is hot
	InterpretOnly                  // -Xint
	CompileFirst                   // -Xcomp: compile at the first call
)

// Verify says which classes the verifier checks.
type Verify uint8

// The reach of the verifier.
const (
	VerifyRemote Verify = iota // all but the JDK's own
	VerifyAll
	VerifyNone
)

// AssertionRule turns assertions on or off for a class, or for a package and those below it.
type AssertionRule struct {
	Name            string // with dots; "" is the unnamed package
	Package, Enable bool
}

// Default returns the settings of a VM that was given no flags.
func Default() *Options {
	p := newParser(io.Discard)
	p.resolve(thisMachine())
	return &p.Options
}

// Property returns the value of a system property, and whether it is set.
func (o *Options) Property(key string) (string, bool) {
	for _, p := range o.Properties {
		if p.Key == key {
			return p.Value, true
		}
	}
	return "", false
}

// SetProperty sets a system property, in place of any earlier value.
func (o *Options) SetProperty(key, value string) {
	for i := range o.Properties {
		if o.Properties[i].Key == key {
			o.Properties[i].Value = value
			return
		}
	}
	o.Properties = append(o.Properties, Property{key, value})
}
