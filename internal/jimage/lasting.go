package jimage

import (
	"bytes"

	"github.com/tare-vm/tare/internal/mem"
)

// Lasting returns data itself if it lies in the image's mapping, and otherwise a copy.
func (m *Image) Lasting(data []byte) (lasting []byte, inImage bool) {
	mapping := m.Mapping()
	if len(data) > 0 && len(mapping) > 0 && mem.AddrOf(&data[0])-mem.AddrOf(&mapping[0]) < mem.Addr(len(mapping)) {
		return data, true
	}
	return bytes.Clone(data), false
}
