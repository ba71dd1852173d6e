package manual

import (
	"io"
	"strings"
	"testing"

	"github.com/tare-vm/tare/internal/options"
)

func TestManPageFollowsTheFlags(t *testing.T) {
	const page = "# Title\n\n```\ntare [options]\n```\n\n## Some flags\n\n.A [link](x.md), a \\\nand `lib/*`.\n\n" +
		"| flag | default | effect |\n|---|---|---|\n| `-XX:±Fast`, `-Xf`*n* | on | goes `a\\|b`. Or not |\n"
	p := launcher(page, []options.Spelling{{Name: "-XX:-Fast"}, {Name: "-XX:+New"}})
	if got, want := p.Flags[0].Help, "goes a|b"; got != want {
		t.Errorf("the help is %q, want %q", got, want)
	}
	const want = `.SH SYNOPSIS
.nf
\&tare [options]
.fi
.SH DESCRIPTION
.SH SOME FLAGS
\&.A link, a \e and \fBlib/*\fR.
.TP
\&\fB\-XX:\[u00B1]Fast\fR, \fB\-Xf\fR\fIn\fR
\&goes \fBa|b\fR. Or not
.br
\&default: on
.SH ALSO ACCEPTED
\&\fB\-XX:+New\fR
`
	if got := p.Man("1", ""); !strings.Contains(got, want) {
		t.Errorf("got:\n%s\nwant in it:\n%s", got, want)
	}
}

func TestEveryFlagOnOfferIsAccepted(t *testing.T) {
	flags := Tare().Flags
	if len(flags) < 100 {
		t.Fatalf("only %d flags", len(flags))
	}
	for _, f := range flags {
		args := []string{f.Name}
		if f.Value != "" {
			args = append(args, "a=b")
		}
		_, err := options.ParseCommand(args, func(string) (string, bool) { return "", false }, io.Discard)
		if err != nil && strings.Contains(err.Error(), "Unrecognized") {
			t.Errorf("%s: %v", f.Name, err)
		}
	}
}
