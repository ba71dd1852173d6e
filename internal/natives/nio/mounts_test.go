package nio

import (
	"slices"
	"testing"
)

func TestMountEntriesAreUnescaped(t *testing.T) {
	table := mountTable{rest: "# a b c d\n\n/dev/sda1\t/my\\040disk ext4 rw,noatime 0 0"}
	if got := table.entry(); !slices.Equal(got, []string{"/dev/sda1", "/my disk", "ext4", "rw,noatime"}) || table.entry() != nil {
		t.Errorf("got %q", got)
	}
}
