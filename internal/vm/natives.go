package vm

import (
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/natives/invoke"
	"github.com/tare-vm/tare/internal/natives/io"
	"github.com/tare-vm/tare/internal/natives/lang"
	"github.com/tare-vm/tare/internal/natives/net"
	"github.com/tare-vm/tare/internal/natives/reflect"
	"github.com/tare-vm/tare/internal/natives/system"
	"github.com/tare-vm/tare/internal/natives/unsafe"
)

func registerNatives(r *java.Runtime) {
	invoke.Register(r)
	io.Register(r)
	lang.Register(r)
	net.Register(r)
	reflect.Register(r)
	system.Register(r)
	unsafe.Register(r)
}
