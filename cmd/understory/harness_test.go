package main

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"understory/internal/safefile"
	"understory/internal/testkit"
)

// With commandVariable set, the test binary is the command itself, toy kinds
// included; diskVariable then says after how many bytes its disk is full.
const (
	commandVariable = "UNDERSTORY_TEST_AS_COMMAND"
	diskVariable    = "UNDERSTORY_TEST_DISK_BYTES"
)

func TestMain(m *testing.M) {
	kinds = append(kinds, toyKinds...)
	if os.Getenv(commandVariable) == "" {
		_ = os.Unsetenv("UNDERSTORY_CACHE")
		os.Exit(m.Run())
	}
	if room, err := strconv.ParseInt(os.Getenv(diskVariable), 10, 64); err == nil {
		free := new(atomic.Int64)
		free.Store(room)
		safefile.Intercept = func(w io.Writer) io.Writer { return smallDisk{w, free} }
	}
	main()
}

type smallDisk struct {
	io.Writer
	free *atomic.Int64
}

func (d smallDisk) Write(p []byte) (int, error) {
	if left := d.free.Add(-int64(len(p))); left < 0 {
		n, _ := d.Writer.Write(p[:max(0, len(p)+int(left))])
		return n, syscall.ENOSPC
	}
	return d.Writer.Write(p)
}

// reply is how a command ended.
type reply struct {
	code           int
	stdout, stderr string
}

// invoke runs a command line in this process.
func invoke(t *testing.T, args ...string) reply {
	var stdout, stderr bytes.Buffer
	code := execute(t.Context(), append([]string{"understory"}, args...), &stdout, &stderr)
	return reply{code, stdout.String(), stderr.String()}
}

// want fails the test unless the command ended with code, having printed each phrase.
func (r reply) want(t *testing.T, code int, phrases ...string) reply {
	t.Helper()
	if r.code != code {
		t.Fatalf("exit code %d, want %d\n%s%s", r.code, code, r.stdout, r.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(r.stdout+r.stderr, phrase) {
			t.Errorf("%q is missing from:\n%s%s", phrase, r.stdout, r.stderr)
		}
	}
	return r
}

func (r reply) tasks(t *testing.T) []taskJSON {
	t.Helper()
	var parsed struct{ Tasks []taskJSON }
	if err := json.Unmarshal([]byte(r.stdout), &parsed); err != nil || len(parsed.Tasks) == 0 {
		t.Fatalf("%v in:\n%s", err, r.stdout)
	}
	return parsed.Tasks
}

// study is a folder with a workflow.yaml, whose results go to its subfolder "results".
type study struct {
	t   *testing.T
	dir string
}

func newStudy(t *testing.T, workflow string) study {
	s := study{t, t.TempDir()}
	s.write("workflow.yaml", workflow)
	s.write("numbers.txt", "1 2 3")
	return s
}

func (s study) path(name ...string) string { return filepath.Join(s.dir, filepath.Join(name...)) }

func (s study) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s study) write(name, content string) {
	s.t.Helper()
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	s.must(os.WriteFile(s.path(name), []byte(content), 0o666))
}

func (s study) read(name string) string {
	s.t.Helper()
	content, err := os.ReadFile(s.path(name))
	s.must(err)
	return string(content)
}

// invoke runs a command on the study's workflow, in this process.
func (s study) invoke(command string, args ...string) reply {
	return invoke(s.t, append([]string{command, s.path("workflow.yaml"), "--out", s.path("results")}, args...)...)
}

// results gives the content of every file that users see, by its path in the results folder.
func (s study) results() map[string]string {
	s.t.Helper()
	return testkit.Files(s.t, s.path("results"), ".cache", ".lock")
}

func (s study) wantResults(want map[string]string) {
	s.t.Helper()
	if got := s.results(); len(want) == 0 || !maps.Equal(got, want) {
		differing := slices.DeleteFunc(slices.Sorted(maps.Keys(got)), func(name string) bool { return got[name] == want[name] })
		s.t.Fatalf("%d results, want %d; these differ: %q", len(got), len(want), differing)
	}
}

// undisturbed gives the results of a plain run of a workflow.
func undisturbed(t *testing.T, workflow string) map[string]string {
	t.Helper()
	s := newStudy(t, workflow)
	s.invoke("run").want(t, exitDone)
	return s.results()
}

// logged counts how often the study's walks have noted an event.
func (s study) logged(event string) int {
	log, _ := os.ReadFile(s.path("log"))
	return strings.Count(string(log), event)
}

// await polls until something has happened. The limit only ends a test that hangs.
func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for began := time.Now(); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > 5*time.Minute {
			t.Fatal("gave up waiting for", what)
		}
	}
}

// process is a command that runs apart from the test.
type process struct {
	*exec.Cmd
	stdout, stderr transcript
}

// transcript is output that can be read while it is being written.
type transcript struct {
	mu   sync.Mutex
	text []byte
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	return len(p), nil
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}

// start runs `understory run workflow.yaml` in the study's folder.
func (s study) start(args ...string) *process {
	return s.startProgram(testBinary(s.t), append([]string{"run", "workflow.yaml"}, args...)...)
}

func (s study) startProgram(program string, args ...string) *process {
	s.t.Helper()
	p := &process{Cmd: exec.CommandContext(s.t.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = s.dir, &p.stdout, &p.stderr
	p.Env = append(os.Environ(), commandVariable+"=1", toyVariable+"="+s.dir)
	s.must(p.Start())
	return p
}

func (p *process) wait() reply {
	_ = p.Wait() // the exit code tells
	return reply{p.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

func testBinary(t *testing.T) string {
	path, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return path
}
