package options

import (
	"path"
	"slices"
	"strconv"
	"strings"
)

// machine describes what the process may use.
type machine struct {
	memory     uint64
	processors int
	readFile   func(path string) string // "" if it cannot be read
}

// InContainer reports whether the process seems to run in a container: its control groups set a
// limit, or it may change none of them.
func InContainer() bool { return thisMachine().inContainer() }

func (m machine) inContainer() bool {
	if within := m.contained(); within.memory < m.memory || within.processors < m.processors {
		return true
	}
	readOnly := false
	for line := range strings.Lines(m.readFile("/proc/self/mountinfo")) {
		if mount := strings.Fields(line); strings.Contains(line, " - cgroup") && len(mount) > 5 {
			if readOnly = strings.HasPrefix(mount[5], "ro"); !readOnly {
				break
			}
		}
	}
	return readOnly
}

// contained returns m within the limits of the process's control groups, of version 1 or 2.
func (m machine) contained() machine {
	groups, mounts := m.readFile("/proc/self/cgroup"), m.readFile("/proc/self/mountinfo")
	folders, unified := cgroupFolders(groups, mounts, "memory")
	file := "/memory.limit_in_bytes"
	if unified {
		file = "/memory.max"
	}
	for _, folder := range folders {
		if limit := limitIn(m.readFile(folder + file)); limit != 0 {
			m.memory = min(m.memory, limit)
		}
	}
	folders, unified = cgroupFolders(groups, mounts, "cpu")
	for _, folder := range folders {
		var quota, period string
		if unified {
			quota, period, _ = strings.Cut(m.readFile(folder+"/cpu.max"), " ")
		} else if quota = m.readFile(folder + "/cpu.cfs_quota_us"); limitIn(quota) != 0 {
			period = m.readFile(folder + "/cpu.cfs_period_us")
		}
		if quota, period := limitIn(quota), limitIn(period); quota != 0 && period != 0 {
			m.processors = int(min(uint64(m.processors), (quota-1)/period+1))
		}
	}
	return m
}

// limitIn returns the number in text, or 0 for the ways to say that there is no limit.
func limitIn(text string) uint64 {
	n, _ := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
	return n
}

// cgroupFolders returns the folder of the process's group for a controller and those of the groups
// above it, whose limits apply too. groups and mounts are /proc/self/cgroup and /proc/self/mountinfo.
func cgroupFolders(groups, mounts, controller string) (folders []string, unified bool) {
	listed := func(list string) bool { return slices.Contains(strings.Split(list, ","), controller) }
	var group string
	for line := range strings.Lines(groups) { // id:controllers:path
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		if len(fields) < 3 {
			continue
		}
		if listed(fields[1]) {
			group, unified = fields[2], false
			break
		}
		if fields[1] == "" {
			group, unified = fields[2], true
		}
	}
	for line := range strings.Lines(mounts) { // id parent device root mount-point ... - type source options
		before, after, _ := strings.Cut(line, " - ")
		if group == "" || !strings.HasPrefix(after, "cgroup") {
			continue
		}
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || (system[0] == "cgroup2") != unified || !unified && !listed(system[2]) {
			continue
		}
		// In a container the mount's root is the container's own group, and what is above it is hidden.
		below, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(mount[3], "/")+"/")
		if !ok || strings.HasPrefix(below, "../") {
			below = ""
		}
		for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
			folders = append(folders, mount[4]+below)
		}
		return append(folders, mount[4]), unified
	}
	return nil, false
}
