// Package heapdump writes a VM's heap in the HPROF format of HotSpot's dumps. Every representation
// becomes an ordinary object there: headerless objects, immediates and flat values.
//
// Invariants: it runs no Java code and allocates no Java object, so it works in a full heap. Every id
// in a dump is null or has exactly one record.
package heapdump

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/tare-vm/tare/internal/atomicfile"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/options"
)

// private is the mode of a dump, which holds all the program's secrets.
const private = 0o600

// ToFile dumps the heap to a file that must not exist. If live is set it collects first, which
// clears the weak references.
func ToFile(e *java.Env, path string, live bool) error {
	file, err := atomicfile.Create(path, private)
	if err != nil {
		return err
	}
	if live {
		e.CollectFully("Heap Dump Initiated GC")
	}
	e.StopTheWorld(func() { _, err = save(newDump(e), file, 0) })
	return err
}

// OnOutOfMemory dumps the heap where the flags say, and reports to out as HotSpot does. The thread of
// e has run out of memory, and has stopped the world.
func OnOutOfMemory(e *java.Env, message string, out io.Writer) {
	say := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format+"\n", args...) } // there is nowhere else to complain
	path, start := pathFor(e.Options), time.Now()
	say("java.lang.OutOfMemoryError: %s\nDumping heap to %s ...", message, path)
	file, err := atomicfile.Create(path, private)
	if err != nil {
		say("Unable to create %s: %s", path, atomicfile.Reason(err))
		return
	}
	d := newDump(e)
	d.failed = e
	size, err := save(d, file, e.Options.HeapDumpGzipLevel)
	if err != nil {
		say("Dump file is incomplete: %s\nThe incomplete file has been removed", atomicfile.Reason(err))
		return
	}
	if d.cut > 0 {
		say("%d arrays of more than 4 GiB have been cut to that size", d.cut)
	}
	say("Heap dump file created [%d bytes in %.3f secs]", size, time.Since(start).Seconds())
}

// pathFor returns the file that HeapDumpPath names, or one in the folder that it names.
func pathFor(o *options.Options) string {
	pid := strconv.Itoa(os.Getpid())
	path, name := strings.NewReplacer("%%", "%", "%p", pid).Replace(o.HeapDumpPath), "java_pid"+pid+".hprof"
	if o.HeapDumpGzipLevel > 0 {
		name += ".gz"
	}
	if info, err := os.Stat(path); path == "" || err == nil && info.IsDir() {
		return filepath.Join(path, name)
	}
	return path
}

// save writes a dump and commits its file, or else discards that.
func save(d *dump, file *atomicfile.File, gzipLevel int) (size int64, err error) {
	defer file.Discard()
	if gzipLevel == 0 {
		err = d.writeTo(file)
	} else if compressor, refused := gzip.NewWriterLevel(file, gzipLevel); refused != nil {
		err = refused
	} else {
		err = cmp.Or(d.writeTo(compressor), compressor.Close())
	}
	if err != nil {
		return 0, err
	}
	if size, err = file.Seek(0, io.SeekCurrent); err != nil {
		return 0, err
	}
	return size, file.Commit()
}
