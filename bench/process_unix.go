//go:build unix

package main

import (
	"os/exec"
	"syscall"
)

// cancelWithChildren makes the end of the command's context end the VM, and not just GNU time.
func cancelWithChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
