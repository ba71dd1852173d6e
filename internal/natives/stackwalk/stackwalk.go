// Package stackwalk implements the natives that inspect the caller's stack on behalf of a program:
// StackWalker, and JDK 17's access control contexts.
//
// Invariant: a walk lasts as long as its callStackWalk, whose frame's address is its anchor. The
// frames under that do not change meanwhile, and keep their classes loaded.
package stackwalk

import (
	"sync"

	"github.com/tare-vm/tare/internal/java"
)

const walkerClass = "java/lang/StackStreamFactory$AbstractStackWalker"

// walks holds the walks that are in progress in one VM, by anchor.
type walks struct{ byAnchor sync.Map }

// Register adds the package's native methods.
func Register(r *java.Runtime) {
	r.Natives.Add("java/lang/StackStreamFactory", func() java.Methods { return java.Methods{"checkStackWalkModes": checkModes} })
	r.Natives.Add(walkerClass, func() java.Methods {
		w := new(walks)
		return java.Methods{"callStackWalk": w.start, "fetchStackFrames": w.fetch, "setContinuation": w.setContinuation}
	})
	r.Natives.Add("java/lang/StackFrameInfo", func() java.Methods { return java.Methods{"expandStackFrameInfo": expandInfo} })
	r.Natives.Add("java/lang/StackTraceElement", func() java.Methods { return java.Methods{"initStackTraceElement": initElement} })
	r.Natives.Add(controllerClass, controllerNatives)
	r.Natives.Add("java/lang/SecurityManager", func() java.Methods { return java.Methods{"getClassContext": classContext} })
}
