//go:build linux

package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"understory/internal/testkit"
)

// The cache is set up as docs/cache.md says: a setgid folder, and a umask that lets the group write.
func TestTwoUsersShareACache(t *testing.T) {
	const lab, first, second = 61000, 61001, 61002
	if os.Getuid() != 0 {
		testkit.Lacks(t, "root, to run as two users")
	}
	defer syscall.Umask(syscall.Umask(0o002))
	s := newStudy(t, toyWorkflow)
	program, err := os.ReadFile(testBinary(t)) // its own folder is closed to them
	s.must(err)
	s.must(os.WriteFile(s.path("understory"), program, 0o755))
	s.must(os.Chmod(filepath.Dir(s.dir), 0o755))
	s.must(os.Chown(s.dir, 0, lab))
	s.must(os.Chmod(s.dir, fs.ModeSetgid|0o775))
	t.Setenv("UNDERSTORY_CACHE", s.path("cache"))
	t.Setenv(commandVariable, "1")
	as := func(user uint32, args ...string) reply {
		p := &process{Cmd: exec.CommandContext(t.Context(), s.path("understory"), args...)}
		p.Dir, p.Stdout, p.Stderr = s.dir, &p.stdout, &p.stderr
		p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user, Groups: []uint32{lab}}}
		s.must(p.Start())
		return p.wait()
	}
	as(first, "run", "workflow.yaml", "--out=other", "--set=second.steps=9").want(t, exitDone, "Ran 9 of 9")
	as(second, "run", "workflow.yaml").want(t, exitDone, "Ran 4 of 9")
	as(second, "run", "workflow.yaml", "--force").want(t, exitDone, "Ran 9 of 9")
	as(first, "run", "workflow.yaml", "--out=other").want(t, exitDone, "Nothing to run")
	as(second, "gc").want(t, exitDone, "Removed 8 files")
	as(first, "verify", "other").want(t, exitDone, "match their hashes")
	t.Setenv("UNDERSTORY_CACHE", "")
	s.wantResults(undisturbed(t, toyWorkflow))
}
