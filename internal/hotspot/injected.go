package hotspot

import (
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
)

// injections lists the fields that HotSpot adds to classes of the library, as a kind and a name each.
// W is a machine word. A release of 0 stands for all.
var injections = [...]struct {
	class   string
	release int
	fields  string
}{
	{"java/lang/Class", 17, "Wklass Warray_klass Ioop_size Istatic_oop_field_count Lprotection_domain Lsigners Lsource_file"},
	{"java/lang/Class", 25, "Wklass Warray_klass Ioop_size Istatic_oop_field_count Lsource_file Linit_lock"},
	{"java/lang/ClassLoader", 0, "Wloader_data"},
	{"java/lang/InternalError", 0, "Zduring_unsafe_access"},
	{"java/lang/Module", 0, "Wmodule_entry"},
	{"java/lang/StackFrameInfo", 0, "Sversion"},
	{"java/lang/String", 0, "Bflags"},
	{"java/lang/Thread", 25, "Wjvmti_thread_state Ijvmti_transition_disable_count Zjvmti_in_transition Sjfr_epoch"},
	{"java/lang/VirtualThread", 25, "WobjectWaiter"},
	{"java/lang/invoke/CallSite", 25, "Wvmdependencies Jlast_cleanup"},
	{"java/lang/invoke/MemberName", 0, "Wvmindex"},
	{"java/lang/invoke/MethodHandleNatives$CallSiteContext", 17, "Wvmdependencies Jlast_cleanup"},
	{"java/lang/invoke/ResolvedMethodName", 17, "Lvmholder Wvmtarget"},
	{"java/lang/invoke/ResolvedMethodName", 25, "Wvmtarget"},
	{"jdk/internal/vm/StackChunk", 25, "Lcont Bflags Wpc ImaxThawingSize BlockStackSize"},
}

// injected returns the fields that HotSpot adds to a class.
func (m *Model) injected(c *class.Class) (fields []Field) {
	list := ""
	for _, entry := range injections {
		if entry.class == c.Name && (entry.release == 0 || entry.release == m.Release) {
			list = entry.fields
		}
	}
	if isConcreteEvent(c) {
		list = "JstartTime Jduration"
	}
	for field := range strings.FieldsSeq(list) {
		kind := classfile.Kind(field[0])
		if kind == 'W' {
			if kind = classfile.Long; m.WordSize == 4 {
				kind = classfile.Int
			}
		}
		fields = append(fields, Field{Name: field[1:], Size: m.SizeOf(kind), Kind: kind})
	}
	return fields
}

// isConcreteEvent reports whether the flight recorder gives a class its timing fields as it is loaded.
func isConcreteEvent(c *class.Class) bool {
	for k := c.Super; k != nil && !c.Flags.Has(classfile.Abstract); k = k.Super {
		if k.Name == "jdk/internal/event/Event" {
			return true
		}
	}
	return false
}
