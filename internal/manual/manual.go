// Package manual writes man pages and shell completion for tare and taretool.
//
// Invariant: every flag and command comes from the table that parses it, so none is missing or
// stale. Only the words about tare's flags come from the manual's page.
package manual

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tare-vm/tare/docs"
	"github.com/tare-vm/tare/internal/options"
)

// Program is a command line: flags, or else commands that have flags.
type Program struct {
	Name, Summary string
	Flags         []Flag
	Commands      []Command
	body          string // the sections of its man page, in roff
}

// Command is a verb of a program.
type Command struct {
	Name, Summary string
	// Synopsis starts with the name. An operand such as a|b offers those words for completion.
	Synopsis string
	Details  string
	Flags    []Flag
}

// Flag is one spelling of an option.
type Flag struct {
	Name   string
	Joined bool   // a value follows in the same argument
	Value  string // what the next argument is, if the flag takes that
	Help   string
}

// Tare describes the launcher.
func Tare() *Program { return launcher(docs.Flags, options.Catalog()) }

func launcher(page string, catalog []options.Spelling) *Program {
	p := &Program{Name: "tare", Summary: "a Java virtual machine whose objects take less memory"}
	blocks := parseMarkdown(page)
	help, mentioned := describedFlags(blocks)
	var others []string
	for _, s := range catalog {
		key := flagKey(s.Name)
		p.Flags = append(p.Flags, Flag{s.Name, s.Joined, s.Needs, help[key]})
		if !mentioned[key] {
			others = append(others, "`"+s.Name+"`")
		}
	}
	if len(others) > 0 {
		blocks = append(blocks, block{kind: heading, text: "Also accepted"}, block{text: strings.Join(others, ", ")})
	}
	var synopsis string
	if i := slices.IndexFunc(blocks, func(b block) bool { return b.kind == code }); i >= 0 {
		synopsis = blocks[i].text
		blocks = slices.Delete(blocks, i, i+1)
	}
	p.body = ".SH SYNOPSIS\n.nf\n" + escapeLines(synopsis) + ".fi\n.SH DESCRIPTION\n" + roff(blocks) + seeAlso("taretool")
	return p
}

// Taretool describes the program that has these commands.
func Taretool(commands []Command) *Program {
	var body strings.Builder
	body.WriteString(".SH SYNOPSIS\n\\fBtaretool\\fR \\fICOMMAND\\fR [\\fIARGUMENTS\\fR]\n.SH DESCRIPTION\n" +
		"These commands need no running JVM. Flags may stand anywhere after the command, with one dash or two.\n" +
		"\\fBtaretool help\\fR \\fICOMMAND\\fR describes one.\n.SH COMMANDS\n")
	var names []string
	for _, c := range commands {
		names = append(names, c.Name)
		fmt.Fprintf(&body, ".SS %s\n\\fBtaretool\\fR %s", escape(c.Name), escapeLines(c.Synopsis))
		body.WriteString(".PP\n" + escapeLines(strings.ToUpper(c.Summary[:1])+c.Summary[1:]+".\n"+strings.TrimSpace(c.Details)))
		for _, f := range c.Flags {
			fmt.Fprintf(&body, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s", escape(f.Name), escape(f.Value), escapeLines(f.Help))
		}
	}
	body.WriteString(".SH EXIT STATUS\n0 on success, 1 on failure, and 2 for a mistake in the command line.\n" + seeAlso("tare"))
	help := Command{Name: "help", Summary: "describe a command", Synopsis: "help " + strings.Join(names, "|")}
	return &Program{Name: "taretool", Summary: "the tools of the Tare Java virtual machine", Commands: append(slices.Clip(commands), help), body: body.String()}
}

func seeAlso(other string) string { return ".SH SEE ALSO\n.BR " + other + " (1),\n.BR java (1)\n" }

// Man returns the program's man page.
func (p *Program) Man(version, date string) string {
	quote := func(text string) string { return strings.NewReplacer(`"`, `\(dq`, `\`, `\e`, "\n", " ").Replace(text) }
	return fmt.Sprintf(".TH %s 1 \"%s\" \"Tare %s\" \"Tare Manual\"\n.nh\n.ad l\n.SH NAME\n%s \\- %s\n%s",
		strings.ToUpper(p.Name), quote(date), quote(version), p.Name, p.Summary, p.body)
}

// flagKey is what the spellings of a flag share with its mentions in the manual, such as -XX:Name for -XX:±Name.
func flagKey(written string) string {
	name, isSetting := strings.CutPrefix(written, "-XX:")
	if isSetting {
		name = "-XX:" + strings.TrimLeft(name, "+-±")
	} else {
		name, _, _ = strings.Cut(name, ":")
	}
	name, _, _ = strings.Cut(name, "=")
	return name
}

// describedFlags returns the short help of each flag that opens a row of a table, and all that are named anywhere.
func describedFlags(blocks []block) (help map[string]string, mentioned map[string]bool) {
	help, mentioned = map[string]string{}, map[string]bool{}
	quoted := regexp.MustCompile("`(-[^` ]+)`")
	for _, b := range blocks {
		for _, match := range quoted.FindAllStringSubmatch(b.term+b.text, -1) {
			mentioned[flagKey(match[1])] = true
		}
		for _, match := range quoted.FindAllStringSubmatch(b.term, -1) {
			if key := flagKey(match[1]); help[key] == "" {
				help[key], _, _ = strings.Cut(plain(b.text), ". ")
			}
		}
	}
	return help, mentioned
}
