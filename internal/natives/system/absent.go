package system

import "github.com/tare-vm/tare/internal/java"

// These tell the class library that a feature is absent, so that it takes its own way round.

// foreignLinkerMethods makes Linker.nativeLinker throw UnsupportedOperationException, which libraries expect.
func foreignLinkerMethods() java.Methods {
	return java.Methods{"isSupported0": java.Returns(java.Bool(false))}
}

// vectorMethods leaves the Vector API to its plain Java code.
func vectorMethods() java.Methods {
	return java.Methods{
		"registerNatives": java.Nothing,
		"getMaxLaneCount": java.Returns(java.Int(-1)),
		"getCPUFeatures":  func(e *java.Env, _ java.Args) java.Value { return e.NewString("").Value() },
	}
}

// toolFolder is where tools such as jps look for the files of HotSpot processes. TMPDIR does not move it.
func toolFolder(e *java.Env, _ java.Args) java.Value { return e.NewString("/tmp").Value() }
