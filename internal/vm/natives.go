package vm

import (
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/continuation"
	"github.com/tare-vm/tare/internal/natives/invoke"
	"github.com/tare-vm/tare/internal/natives/io"
	"github.com/tare-vm/tare/internal/natives/lang"
	"github.com/tare-vm/tare/internal/natives/management"
	"github.com/tare-vm/tare/internal/natives/net"
	"github.com/tare-vm/tare/internal/natives/nio"
	"github.com/tare-vm/tare/internal/natives/process"
	"github.com/tare-vm/tare/internal/natives/reflect"
	"github.com/tare-vm/tare/internal/natives/species"
	"github.com/tare-vm/tare/internal/natives/stackwalk"
	"github.com/tare-vm/tare/internal/natives/strictmath"
	"github.com/tare-vm/tare/internal/natives/system"
	"github.com/tare-vm/tare/internal/natives/unsafe"
	"github.com/tare-vm/tare/internal/natives/values"
	"github.com/tare-vm/tare/internal/natives/zip"
)

func registerNatives(r *java.Runtime) {
	continuation.Register(r)
	invoke.Register(r)
	io.Register(r)
	lang.Register(r)
	strictmath.Register(r)
	zip.Register(r)
	process.Register(r)
	nio.Register(r)
	management.Register(r)
	net.Register(r)
	reflect.Register(r)
	species.Register(r)
	stackwalk.Register(r)
	system.Register(r)
	unsafe.Register(r)
	values.Register(r)
}
