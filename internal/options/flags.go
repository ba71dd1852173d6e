package options

import "math"

// flag is a VM flag that does not start with -XX:. A name that ends in * takes the rest of the
// argument as its value.
type flag struct {
	name  string
	apply func(value string) error
}

// flags lists the plain VM flags. The first that matches an argument takes it.
func (p *parser) flags() []flag { return append(p.effectiveFlags(), p.idleFlags()...) }

func (p *parser) effectiveFlags() []flag {
	return []flag{
		{"-D*", p.define},
		{"-XX:VMOptionsFile=*", refused("The VM options file can only be specified once and only on the command line.")},
		{"-XX:*", p.applySetting},
		{"-Xmx*", p.sized(&p.MaxHeap, 1, math.MaxInt64, "maximum heap size")},
		{"-Xms*", p.sized(&p.InitialHeap, 0, math.MaxInt64, "initial heap size")},
		{"-Xss*", p.sized(&p.StackSize, 0, maxStackSize, "thread stack size")},
		{"-Xmixed", set(&p.Execution, Mixed)},
		{"-Xbatch", set(&p.BackgroundCompilation, false)},
		{"-Xint", set(&p.Execution, InterpretOnly)},
		{"-Xcomp", set(&p.Execution, CompileFirst)},
		{"-Xrs", set(&p.ReduceSignalUsage, true)},
		{"--enable-preview", set(&p.EnablePreview, true)},
		{"--finalization=enabled", set(&p.DisableFinalization, false)},
		{"--finalization=disabled", set(&p.DisableFinalization, true)},

		{"-Xverify", set(&p.Verify, VerifyAll)},
		{"-Xverify:all", set(&p.Verify, VerifyAll)},
		{"-Xverify:remote", set(&p.Verify, VerifyRemote)},
		{"-Xverify:none", set(&p.Verify, VerifyNone)},

		{"-ea", set(&p.UserAssertions, true)},
		{"-da", set(&p.UserAssertions, false)},
		{"-esa", set(&p.SystemAssertions, true)},
		{"-dsa", set(&p.SystemAssertions, false)},
		{"-ea:*", p.assertionRule(true)},
		{"-da:*", p.assertionRule(false)},
		{"-enableassertions", set(&p.UserAssertions, true)},
		{"-disableassertions", set(&p.UserAssertions, false)},
		{"-enablesystemassertions", set(&p.SystemAssertions, true)},
		{"-disablesystemassertions", set(&p.SystemAssertions, false)},
		{"-enableassertions:*", p.assertionRule(true)},
		{"-disableassertions:*", p.assertionRule(false)},

		{"--module-path=*", p.property("jdk.module.path")},
		{"--upgrade-module-path=*", p.property("jdk.module.upgrade.path")},
		{"--limit-modules=*", p.property("jdk.module.limitmods")},
		{"--add-modules=*", p.numbered("jdk.module.addmods")},
		{"--add-reads=*", p.numbered("jdk.module.addreads")},
		{"--add-exports=*", p.numbered("jdk.module.addexports")},
		{"--add-opens=*", p.numbered("jdk.module.addopens")},
		{"--enable-native-access=*", p.numbered("jdk.module.enable.native.access")},
		{"--illegal-native-access=*", p.property("jdk.module.illegal.native.access")},
		{"--sun-misc-unsafe-memory-access=*", p.unsafeMemoryAccess},
		{"--patch-module=*", p.patchModule},
		{"-Xbootclasspath/a:*", p.appendToBootPath},

		{"-verbose", set(&p.VerboseClass, true)},
		{"-verbose:class", set(&p.VerboseClass, true)},
		{"-verbose:gc", set(&p.LogGC, true)},
		{"-Xlog", p.log},
		{"-Xlog:*", p.log},
		{"-Xloggc:*", func(file string) error { return p.log("gc:file=" + file) }},
	}
}

// idleFlags lists the plain VM flags that have no effect, or are refused.
func (p *parser) idleFlags() []flag {
	return []flag{
		{"-Xmn*", p.sized(new(uint64), 0, math.MaxInt64, "initial young generation size")},
		{"-Xshare:auto", ignore}, {"-Xshare:on", ignore}, {"-Xshare:off", ignore},
		{"-Xnoclassgc", ignore}, {"-Xcheck:jni", ignore},
		{"-Xdebug", ignore}, {"-Xnoagent", ignore}, {"-Xmaxf*", ignore}, {"-Xminf*", ignore},
		{"-verbose:jni", ignore}, {"-verbose:module", ignore}, {"--illegal-access=*", ignore},

		{"-javaagent:*", p.agent}, {"-agentlib:*", p.agent}, {"-agentpath:*", p.agent}, {"-Xrun*", p.agent},
		{"-Xbootclasspath:*", refused("-Xbootclasspath is no longer a supported option.")},
		{"-Xbootclasspath/p:*", refused("-Xbootclasspath/p is no longer a supported option.")},
	}
}

// settings lists the -XX: flags that have an effect. Those that have none are in ignored.go.
func (p *parser) settings() []setting {
	return []setting{
		size("MaxHeapSize", &p.MaxHeap, 1, math.MaxInt64),
		size("InitialHeapSize", &p.InitialHeap, 1, math.MaxInt64),
		size("ThreadStackSize", &p.StackSize, kib, maxStackSize),
		size("MaxRAM", &p.maxRAM, 1, math.MaxInt64),
		percentage("MaxRAMPercentage", &p.maxRAMPercent),
		percentage("MinRAMPercentage", &p.minRAMPercent),
		percentage("InitialRAMPercentage", &p.initialRAMPercent),
		{"MaxDirectMemorySize", number, p.maxDirectMemory},
		{"ReservedCodeCacheSize", number, p.sized(&p.CodeCacheSize, 512*kib, 2*kib*kib*kib, "code cache size, which is from 512k to 2g")},
		integer("ActiveProcessorCount", &p.Processors, -1, 1<<16),
		integer("ParallelGCThreads", &p.CollectorThreads, 0, 1<<16),
		toggle("UseContainerSupport", &p.ContainerSupport),

		toggle("UseCompressedOops", &p.CompressedOops),
		toggle("LockedAtBirth", &p.LockedAtBirth),
		integer("DiagnoseSyncOnValueBasedClasses", &p.DiagnoseValueBasedSync, 0, 2),
		toggle("UseFixnums", &p.Fixnums),
		toggle("UseHeaderlessObjects", &p.Headerless),
		{"ObjectAlignmentInBytes", number, p.alignment},
		size("HeapBaseMinAddress", &p.HeapBaseMinAddress, 1, math.MaxInt64),

		classList("ValueClasses", &p.ValueClasses),
		classList("LooseValueClasses", &p.LooseValueClasses),
		toggle("UseValueImmediates", &p.ValueImmediates),
		toggle("UseEnumImmediates", &p.EnumImmediates),
		toggle("UseStringImmediates", &p.StringImmediates),
		toggle("UseDeoptimizationReserve", &p.DeoptimizationReserve),
		toggle("UseValueStorage", &p.ValueStorage),
		{"FrameBuffers", text, p.frameBuffers},
		toggle("UseFieldFlattening", &p.FieldFlattening),
		toggle("UseArrayFlattening", &p.ArrayFlattening),
		toggle("UseEnumIndexes", &p.EnumIndexes),
		toggle("PrintFieldLayout", &p.PrintFieldLayout),
		{"ContainerEncoding", text, p.containerEncoding},
		{"ContainerKey", number, p.containerKey},

		integer("TieredStopAtLevel", &p.StopAtLevel, 0, 4),
		toggle("UseLibmIntrinsic", &p.LibmIntrinsic),
		integer("Tier4InvocationThreshold", &p.OptimizeAfter, 0, math.MaxInt32),
		toggle("BackgroundCompilation", &p.BackgroundCompilation),
		integer("UseSSE", &p.UseSSE, 0, 4),
		integer("UseAVX", &p.UseAVX, 0, 3),
		toggle("UseAES", &p.UseAES),
		toggle("UseCLMUL", &p.UseCLMUL),
		toggle("UseSHA", &p.UseSHA),
		toggle("PrintCompilation", &p.PrintCompilation),
		toggle("PrintAssembly", &p.PrintAssembly),
		{"PrintGraph", text, func(pattern string) error { p.PrintGraph = pattern; return nil }},
		toggle("DumpPerfMapAtExit", &p.PerfMap),
		toggle("StressDeoptimization", &p.StressDeoptimization),

		toggle("StressGC", &p.StressGC),
		toggle("VerifyHeap", &p.VerifyHeap),
		toggle("PrintGC", &p.LogGC),
		toggle("PrintGCDetails", &p.LogGC),
		toggle("DisableExplicitGC", &p.DisableExplicitGC),
		toggle("ExitOnOutOfMemoryError", &p.ExitOnOutOfMemoryError),
		toggle("CrashOnOutOfMemoryError", &p.ExitOnOutOfMemoryError),

		toggle("HeapDumpOnOutOfMemoryError", &p.HeapDumpOnOutOfMemoryError),
		{"HeapDumpPath", text, func(path string) error { p.HeapDumpPath = path; return nil }},
		integer("HeapDumpGzipLevel", &p.HeapDumpGzipLevel, 0, MaxGzipLevel),
		toggle("PrintClassHistogram", &p.PrintClassHistogram),
		{"CPUProfile", text, func(path string) error { p.CPUProfile = path; return nil }},

		toggle("OmitStackTraceInFastThrow", &p.OmitStackTraceInFastThrow),
		toggle("ShowCodeDetailsInExceptionMessages", &p.ShowCodeDetailsInExceptionMessages),
		integer("MaxJavaStackTraceDepth", &p.MaxStackTraceDepth, 0, 1<<30-1),
		{"ErrorFile", text, func(path string) error { p.ErrorFile = path; return nil }},
		toggle("ReduceSignalUsage", &p.ReduceSignalUsage),
		toggle("IgnoreUnrecognizedVMOptions", new(bool)), // parse looks for it before any other
	}
}
