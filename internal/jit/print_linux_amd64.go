package jit

import (
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

// report prints what the flags ask for about a compilation.
func (x *Engine) report(m *class.Method, code *compiled.Code, why string, err error) {
	x.compilations++
	if code != nil && x.vm.Options.PerfMap {
		x.tellPerf(m.String()+" [baseline]", code)
	}
	if x.vm.Options.PrintCompilation {
		fmt.Println(x.summary(m, code, why, err))
	}
	if x.vm.Options.PrintAssembly && code != nil {
		x.printAssembly(m.String(), code)
	}
}

// summary spells a compilation with HotSpot's levels: 3 profiles, 1 does not, and 0 is a native method.
func (x *Engine) summary(m *class.Method, code *compiled.Code, why string, err error) string {
	level, detail := 0, "native"
	if m.Kind != class.MethodNative {
		level, detail = 1, fmt.Sprintf("%d bytes", len(m.Body().Bytes))
	}
	if code != nil && code.Flags&compiled.Counting != 0 {
		level = 3
	}
	line := fmt.Sprintf("%6d  %d  %s::%s (%s)", x.compilations, level, m.Class, m.Name, detail)
	if err != nil {
		return line + "  not compiled: " + err.Error()
	}
	line += fmt.Sprintf("  code %d, tables %d", len(code.Instructions()), code.Size-uint32(code.TablesStart))
	if why != "" {
		line += "  again: " + why
	}
	return line
}

func (x *Engine) describe(code *compiled.Code) string {
	if code.Method == 0 {
		return "stubs"
	}
	return x.vm.Classes.MethodAt(code.Method).String()
}

func (x *Engine) stubName(address mem.Addr) string {
	for _, stub := range x.stubNames {
		if x.emitter.Address(stub.At) == address {
			return stub.Name
		}
	}
	return ""
}

func (x *Engine) printAssembly(title string, code *compiled.Code) {
	notes := map[mem.Addr]string{}
	if code.Flags&compiled.Optimized != 0 {
		x.noteSites(code, notes)
	} else if code.Profile() != nil {
		bytes := x.vm.Classes.MethodAt(code.Method).Body().Bytes
		at := func(bci int) string { return fmt.Sprintf("@%d %v", bci, bytecode.Op(bytes[bci])) }
		for _, s := range code.Calls() {
			notes[code.Address(s.At)-1] = at(int(s.BCI))
		}
		for _, s := range code.Loops() {
			notes[code.Address(s.At)] = "entry " + at(int(s.BCI))
		}
		var room [compiled.MaxOperands]compiled.Location
		for place, exit := range code.Exits(&room) {
			notes[code.Address(place)-1] += exit.Reason.String() + " " + at(exit.BCI)
		}
	}
	var out strings.Builder
	fmt.Fprintf(&out, "%s:", title)
	noted := code.Entry()
	annotate := func(end mem.Addr) {
		for ; noted < end; noted++ {
			if note := notes[noted]; note != "" {
				out.WriteString("  ; " + note)
			}
		}
	}
	for offset, text := range amd64.Disassemble(code.Instructions(), code.Entry(), x.stubName) {
		pc := code.Entry() + mem.Addr(offset)
		annotate(pc)
		if name := x.stubName(pc); name != "" {
			fmt.Fprintf(&out, "\n%s:", name)
		}
		fmt.Fprintf(&out, "\n  %#x  %s", pc, text)
	}
	annotate(code.Address(code.TablesStart))
	fmt.Fprintln(os.Stdout, out.String())
}

// noteSites says what each site of optimized code does, and for which instruction.
func (x *Engine) noteSites(code *compiled.Code, notes map[mem.Addr]string) {
	var snapshot optimized.Snapshot
	for i, site := range optimized.Sites(code) {
		note := site.Action.String()
		if snapshot.Read(optimized.Place{Site: &optimized.Sites(code)[i], Code: code}); snapshot.Origin.Method != 0 {
			note += fmt.Sprintf(" (%v) %s@%d", site.Reason, x.vm.Classes.MethodAt(snapshot.Origin.Method).Name, snapshot.Origin.BCI)
		}
		notes[code.Address(site.At)-1] = note
	}
}

func (v *version) String() string {
	name := fmt.Sprintf("%s::%s", v.method.Class, v.method.Name)
	if v.loop == ssa.Scalarized {
		name += " scalarized"
	} else if v.loop != ssa.NoLoop {
		name += fmt.Sprint(" @ ", v.loop)
	}
	return fmt.Sprintf("%s (%d bytes)", name, len(v.method.Body().Bytes))
}

// reportOptimized is report for the last tier.
func (x *Engine) reportOptimized(v *version, took time.Duration, err error) {
	x.compilations++
	switch o := x.vm.Options; {
	case err != nil && o.PrintCompilation:
		fmt.Printf("%6d  %d  %v  not compiled: %v\n", x.compilations, optimizingLevel, v, err)
	case o.PrintCompilation:
		fmt.Printf("%6d  %d  %v  code %d, tables %d, %d us\n", x.compilations, optimizingLevel, v,
			len(v.Code.Instructions()), v.Code.Size-uint32(v.Code.TablesStart), took.Microseconds())
	}
	if err == nil && x.vm.Options.PerfMap {
		x.tellPerf(v.String(), v.Code)
	}
	if err == nil && (x.vm.Options.PrintAssembly || x.graphOutput(v.method, "code") != nil) {
		x.printAssembly(v.String(), v.Code)
	}
}

func (x *Engine) reportDiscarded(v *version, why string) {
	if x.vm.Options.PrintCompilation {
		fmt.Printf("%6s  %d  %v  discarded: %s\n", "", optimizingLevel, v, why)
	}
}

// graphOutput returns standard output if -XX:PrintGraph=[Class::]method[@stage] asks for a stage of m, and else nil.
func (x *Engine) graphOutput(m *class.Method, stage string) io.Writer {
	if x.vm.Options.PrintGraph == "" {
		return nil
	}
	method, wanted, _ := strings.Cut(x.vm.Options.PrintGraph, "@")
	if (method == m.Name || method == m.Class.String()+"::"+m.Name) && (wanted == "" || wanted == stage) {
		return os.Stdout
	}
	return nil
}

// tellPerf adds code to the file in which perf looks for names, if -XX:+DumpPerfMapAtExit asks for that.
func (x *Engine) tellPerf(name string, code *compiled.Code) {
	if !x.vm.Options.PerfMap {
		return
	}
	if x.perfMap == nil {
		file, err := os.OpenFile(fmt.Sprintf("/tmp/perf-%d.map", os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_TRUNC|syscall.O_NOFOLLOW, 0o600)
		if x.perfMap = file; err != nil {
			return
		}
	}
	_, _ = fmt.Fprintf(x.perfMap, "%x %x %s\n", uintptr(code.Entry()), len(code.Instructions()), name)
}
