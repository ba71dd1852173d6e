package java

import (
	"fmt"
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// diagnoseByFailing is the setting of -XX:DiagnoseSyncOnValueBasedClasses that does not just log.
const diagnoseByFailing = 1

// lockValueBased applies the flags about locking a box or another value-based object.
func (e *Env) lockValueBased(object Handle) {
	c := e.ClassOf(object)
	if mode := e.Options.DiagnoseValueBasedSync; mode != 0 {
		points := e.Trace(e.Thread, nil)
		if _, seen := e.diagnosed.LoadOrStore(points[0], true); !seen {
			var text strings.Builder
			fmt.Fprintf(&text, "Synchronizing on an object of the value-based class %s", c)
			for _, p := range points {
				text.WriteString("\n\tat " + e.DescribePoint(p))
			}
			if mode == diagnoseByFailing {
				panic(text.String())
			}
			e.LogValueBased(text.String())
		}
	}
	if e.Options.LockedAtBirth && c.Box != ref.NoBox && !e.Heap.HasHeader(object.Ref()) {
		e.BlockedOn = object.Ref()
		e.InStatus(Blocked, func() { e.Await(thread.Forever, func() bool { return false }) })
	}
}

func isValueBased(c *class.Class) bool { return c.Record.Traits&class.ValueBased != 0 }
