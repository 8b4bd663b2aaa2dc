package testkit

import (
	"os"
	"testing"
)

// Recording reports whether this is `make golden`, which writes what tests otherwise compare with.
func Recording() bool { return os.Getenv("UNDERSTORY_GOLDEN") == "record" }

// Generated checks a file that is written from the code.
func Generated(t testing.TB, path, content string) {
	t.Helper()
	if Recording() {
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if found, _ := os.ReadFile(path); string(found) != content {
		t.Errorf("%s is out of step with the code: run `make golden`", path)
	}
}
