package options

import "testing"

func TestContainerIsKnownByItsReadOnlyGroups(t *testing.T) {
	const locked, open = "1 0 0:1 / /sys/fs/cgroup ro,nosuid - cgroup2 cgroup rw\n", "2 0 0:2 / /cpu rw - cgroup cgroup rw,cpu\n"
	for mounts, want := range map[string]bool{"": false, locked: true, open: false, open + locked: false} {
		m := machine{readFile: func(path string) string { return map[string]string{"/proc/self/mountinfo": mounts}[path] }}
		if got := m.inContainer(); got != want {
			t.Errorf("%q: got %v", mounts, got)
		}
	}
}
