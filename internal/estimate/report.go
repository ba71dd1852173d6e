package estimate

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tare-vm/tare/internal/bytemap"
	"github.com/tare-vm/tare/internal/hotspot"
)

// Report is an estimate. All sizes are in bytes.
type Report struct {
	Dump Dump `json:"dump"`
	// Heap gives the live heap for the name of each model.
	Heap       map[string]uint64 `json:"heap"`
	Savings    []Saving          `json:"savings"`
	Classes    []Class           `json:"classes"`
	Candidates []Candidate       `json:"candidates"`
	// Flag names the candidates that save memory, and HeapWithFlag is Tare's heap with it.
	Flag         string `json:"flag,omitempty"`
	HeapWithFlag uint64 `json:"heapWithFlag,omitempty"`
	// HeapWithPreview is the heap with --enable-preview as well, where that makes a difference.
	HeapWithPreview uint64   `json:"heapWithPreview,omitempty"`
	Notes           []string `json:"notes,omitempty"`
}

// Dump describes what was read.
type Dump struct {
	Name    string `json:"name"`
	Size    uint64 `json:"size"`
	Objects uint64 `json:"objects"`
	Classes uint64 `json:"classes"`
	// Release is that of the JDK whose classes and rules the estimate uses.
	Release int `json:"jdk"`
}

// Saving is what a representation saves on top of those before it, and the heap that is left.
type Saving struct {
	Name  string `json:"representation"`
	Saves int64  `json:"saves"`
	Heap  uint64 `json:"heap"`
}

// Class is what the instances of a class take.
type Class struct {
	Name           string `json:"class"`
	Instances      uint64 `json:"instances"`
	HotSpot        uint64 `json:"hotspot"`
	Tare           uint64 `json:"tare"`
	WithFlag       uint64 `json:"tareWithFlag"`
	Representation string `json:"representation"`
	// Maps shows an instance on HotSpot, on Tare, and with the flag if that changes it. Only the first few classes have any.
	Maps []bytemap.Map `json:"-"`
}

// Status says what is known of a candidate.
type Status string

// The statuses.
const (
	// Confirmed classes have passed the VM's checks.
	Confirmed Status = "confirmed"
	// Unconfirmed classes look like values in the dump, which has no flags and no code.
	Unconfirmed Status = "unconfirmed"
	// Costly classes would take more memory flat, and are left out of the flag.
	Costly Status = "costs memory"
	// Given classes are value classes already.
	Given Status = "already a value"
	// Preview classes become value classes with --enable-preview, all together.
	Preview Status = "with --enable-preview"
)

// Candidate is a class that could be flat.
type Candidate struct {
	Name      string `json:"class"`
	Status    Status `json:"status"`
	Instances uint64 `json:"instances"`
	// Copies counts the fields and elements that would each hold a copy, and Shared the instances with more than one reference.
	Copies uint64 `json:"copies"`
	Shared uint64 `json:"shared"`
	// Saves is on top of the candidates before it. It is negative for a cost, and 0 for Given and Preview.
	Saves int64 `json:"saves"`
}

// Row is one heap to compare with HotSpot's.
type Row struct {
	Name   string
	Bytes  uint64
	IsTare bool
}

// Rows lists the heap under each model, and under each suggestion.
func (r *Report) Rows() (rows []Row) {
	for _, name := range hotspot.Names() {
		rows = append(rows, Row{name, r.Heap[name], false})
	}
	rows = append(rows, Row{bytemap.Tare, r.Heap[bytemap.Tare], true})
	preview := "tare with --enable-preview"
	if r.Flag != "" {
		rows, preview = append(rows, Row{"tare with the flag below", r.HeapWithFlag, true}), "and with --enable-preview"
	}
	if r.HeapWithPreview != 0 {
		rows = append(rows, Row{preview, r.HeapWithPreview, true})
	}
	return rows
}

// Headline answers the question in a sentence.
func (r *Report) Headline() string {
	theirs, ours := r.Heap[hotspot.Default], r.Heap[bytemap.Tare]
	change := fmt.Sprintf("%.0f%% less", 100-100*r.Ratio(ours))
	if ours > theirs {
		change = fmt.Sprintf("%.0f%% more", 100*r.Ratio(ours)-100)
	}
	return fmt.Sprintf("This heap takes %s on HotSpot and would take %s on Tare: %s.", FormatBytes(int64(theirs)), FormatBytes(int64(ours)), change)
}

// Ratio compares a heap with HotSpot's.
func (r *Report) Ratio(heap uint64) float64 {
	return float64(heap) / float64(max(1, r.Heap[hotspot.Default]))
}

// ShellFlag returns Flag as a shell must be given it. No name in it has a quote.
func (r *Report) ShellFlag() string {
	if strings.ContainsFunc(r.Flag, func(c rune) bool {
		return (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && !strings.ContainsRune("0123456789-:=.,_", c)
	}) {
		return "'" + r.Flag + "'"
	}
	return r.Flag
}

// Advice says what a user must know before taking the suggestions.
func (r *Report) Advice() (lines []string) {
	has := map[Status]bool{}
	for _, c := range r.Candidates {
		has[c.Status] = true
	}
	if r.Flag == "" {
		lines = append(lines, "No class would save memory by being named in -XX:ValueClasses.")
	} else {
		lines = append(lines, "With the flag you vouch that the program does not lock these objects, hold them weakly or tell equal ones apart.")
	}
	if has[Unconfirmed] {
		lines = append(lines, "An unconfirmed class may save nothing: a dump shows no final flags, field types or code. "+
			"The ? after its name makes Tare skip it with a warning if it does not qualify. With -cp, taretool applies the VM's own checks.")
	}
	if has[Costly] {
		lines = append(lines, "A class that costs memory is not in the flag: its instances are shared or its containers are mostly null, and each container would have room for a copy.")
	}
	switch saves := difference(cmp.Or(r.HeapWithFlag, r.Heap[bytemap.Tare]), r.HeapWithPreview); {
	case r.HeapWithPreview == 0:
	case saves < 0:
		lines = append(lines, "--enable-preview would cost "+FormatBytes(-saves)+" here: the library's values are shared, or their containers are mostly null.")
	default:
		lines = append(lines, "--enable-preview would save "+FormatBytes(saves)+". With it the program can neither lock nor weakly hold a box, an Optional or a date.")
	}
	return lines
}

// FormatBytes spells a size in the unit that suits it.
func FormatBytes(n int64) string {
	size, unit := float64(n), 0
	for ; math.Abs(size) >= 1024 && unit < len("KMGTPE"); unit++ {
		size /= 1024
	}
	if unit == 0 {
		return fmt.Sprintf("%d B", n)
	}
	return fmt.Sprintf("%.1f %ciB", size, "KMGTPE"[unit-1])
}

// FormatCount sets the thousands apart.
func FormatCount(n uint64) string {
	text := strconv.FormatUint(n, 10)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}
