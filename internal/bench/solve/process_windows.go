package solve

import (
	"errors"
	"io"
	"os/exec"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// keeper sees to it that no run outlives the benchmark. Each run is a job that
// Windows kills when its handle closes, however this process ended.
type keeper struct{}

func newKeeper(_, _ string) (*keeper, error) { return &keeper{}, nil }

func (*keeper) close() {}

// start starts a run, and returns what kills it and all that it has started.
func (*keeper) start(cmd *exec.Cmd) (kill func(), err error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	// The call reads only the size that it is told.
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, errors.Join(err, windows.CloseHandle(job))
	}
	// This fails for a run that has ended already, which needs no job.
	_ = cmd.Process.WithHandle(func(process uintptr) { _ = windows.AssignProcessToJobObject(job, windows.Handle(process)) })
	return func() {
		_ = windows.CloseHandle(job)
		_ = cmd.Process.Kill()
	}, nil
}

func guard(io.Reader, string) error { return errors.ErrUnsupported }

// peerCommand has the shell run a peer's command on a file.
func peerCommand(command, file string) *exec.Cmd {
	quoted := `"` + file + `"`
	script := strings.NewReplacer(`"{}"`, quoted, `{}`, quoted).Replace(withPlaceholder(command))
	cmd := exec.Command("cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /S /C "` + script + `"`}
	return cmd
}

// cannotStart tells the shell's exit status for a program that is not there.
func cannotStart(exit int) bool { return exit == 9009 }
