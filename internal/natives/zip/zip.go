// Package zip has the natives of java.util.zip: the checksums, Inflater and Deflater.
//
// Invariant: they work on arrays in place, a slice at a time with a safepoint in between, so that
// they neither copy nor hold up a collection for long.
package zip

import (
	"hash/crc32"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/natives/zip/zlib"
)

// Register adds the package's natives to a VM.
func Register(r *java.Runtime) {
	r.Natives.Add("java/util/zip/CRC32", func() java.Methods {
		return checksumMethods(func(sum uint32, data []byte) uint32 { return crc32.Update(sum, crc32.IEEETable, data) })
	})
	r.Natives.Add("java/util/zip/Adler32", func() java.Methods { return checksumMethods(zlib.Adler32) })
	r.Natives.Add("java/util/zip/Inflater", inflaterMethods)
	r.Natives.Add("java/util/zip/Deflater", deflaterMethods)
}

const sliceSize = 128 * mem.KiB

// region is part of an array or, if there is no array, of memory outside the heap.
type region struct {
	array        java.Handle
	start        mem.Addr
	offset, size int32
}

// form reads a region from the arguments from i on, and returns the number of the next one.
type form func(a java.Args, i int) (r region, next int)

func inArray(a java.Args, i int) (region, int) {
	return region{array: a.Object(i), offset: a.Int(i + 1), size: a.Int(i + 2)}, i + 3
}

func inMemory(a java.Args, i int) (region, int) {
	return region{start: a.Addr(i), size: a.Int(i + 1)}, i + 2
}

// view returns at most some of the region's bytes, until the next safepoint.
func (r region) view(e *java.Env, most int32) []byte {
	if r.array == java.Null {
		return mem.Slice[byte](r.start+mem.Addr(r.offset), int(min(r.size, most)))
	}
	return e.Bytes(r.array, r.offset, min(r.size, most))
}

func (r *region) skip(n int) { r.offset, r.size = r.offset+int32(n), r.size-int32(n) }

func checksumMethods(update func(sum uint32, data []byte) uint32) java.Methods {
	over := func(e *java.Env, sum uint32, data region) java.Value {
		for {
			slice := data.view(e, sliceSize)
			sum = update(sum, slice)
			if data.skip(len(slice)); data.size == 0 {
				return java.Int(sum)
			}
			e.Poll()
		}
	}
	array := func(e *java.Env, a java.Args) java.Value {
		data, _ := inArray(a, 1)
		return over(e, uint32(a.Int(0)), data)
	}
	buffer := java.Guarded(func(e *java.Env, a java.Args) java.Value {
		return over(e, uint32(a.Int(0)), region{start: a.Addr(1), offset: a.Int(2), size: a.Int(3)})
	})
	var everyByte [256]byte // spares the update by one byte an allocation
	for i := range everyByte {
		everyByte[i] = byte(i)
	}
	return java.Methods{
		"update": func(_ *java.Env, a java.Args) java.Value {
			return java.Int(update(uint32(a.Int(0)), everyByte[byte(a.Int(1)):][:1]))
		},
		"updateBytes": array, "updateBytes0": array,
		"updateByteBuffer": buffer, "updateByteBuffer0": buffer,
	}
}
