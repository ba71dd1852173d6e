package jit

import (
	"fmt"
	"os"
	"strings"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/mem"
)

// report prints what the flags ask for about a compilation.
func (x *Engine) report(m *class.Method, code *compiled.Code, why string, err error) {
	x.compilations++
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
	if code.Profile() != nil {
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
