package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"understory/internal/safefile"
)

// Locks are the kernel's advisory ones, so they die with their process and
// there is never an unlock step. They only save work: where a file system has
// none, two runs may compute one task twice and store the same bytes.

const lockPoll = 25 * time.Millisecond

// Release gives a lock back.
type Release func()

// TryClaim reserves the right to compute key. If another holds it, the Release
// is nil and holder says who.
func (s *Store) TryClaim(key Key, purpose string) (release Release, holder string) {
	path := s.Path(locks, string(key))
	release, _ = try(path, (*flock.Flock).TryLock)
	if release == nil {
		note, _ := os.ReadFile(path)
		return nil, strings.TrimSpace(string(note))
	}
	host, _ := os.Hostname()
	_ = os.WriteFile(path, fmt.Appendf(nil, "process %d on %s, running %s\n", os.Getpid(), host, purpose), 0o666)
	return release, ""
}

// Use keeps the store from being collected until it is released.
func (s *Store) Use(ctx context.Context) (Release, error) {
	if err := s.label(); err != nil {
		return nil, err
	}
	return wait(ctx, s.usePath(), (*flock.Flock).TryRLock)
}

// TryOwn shuts out every Use. It fails if one is under way, or if locks do not
// work here, since deleting without them is not safe.
func (s *Store) TryOwn() (Release, error) {
	release, err := try(s.usePath(), (*flock.Flock).TryLock)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot lock the cache %s: %w", s.dir, err)
	case release == nil:
		return nil, fmt.Errorf("a run is using the cache %s; try again when it has finished", s.dir)
	}
	return release, nil
}

// LockFile waits for an exclusive lock on path.
func LockFile(ctx context.Context, path string) (Release, error) {
	return wait(ctx, path, (*flock.Flock).TryLock)
}

func (s *Store) usePath() string { return filepath.Join(s.ShelfDir(locks), "use") }

// label tells backup tools and git that the folder is a cache.
func (s *Store) label() error {
	for name, content := range map[string]string{
		"CACHEDIR.TAG": "Signature: 8a477f597d28d172789f06886806bc55\n# The cache of understory; `understory gc` trims it.\n",
		".gitignore":   "*\n",
	} {
		path := filepath.Join(filepath.Dir(s.ShelfDir(locks)), name)
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			if err := safefile.WriteBytes(path, []byte(content)); err != nil {
				return err
			}
		}
	}
	return nil
}

// try returns a nil Release if the lock is held elsewhere. If locking fails
// outright it returns the error beside a Release that does nothing.
func try(path string, take func(*flock.Flock) (bool, error)) (Release, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return func() {}, err
	}
	// NFS grants an exclusive lock only on a file open for writing; a local
	// disk also on another user's file that we can merely read.
	lock := flock.New(path, flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	taken, err := take(lock)
	if errors.Is(err, fs.ErrPermission) {
		lock = flock.New(path, flock.SetFlag(os.O_RDONLY))
		taken, err = take(lock)
	}
	switch {
	case err != nil:
		return func() {}, err
	case !taken:
		return nil, nil
	}
	return func() { _ = lock.Unlock() }, nil
}

func wait(ctx context.Context, path string, take func(*flock.Flock) (bool, error)) (Release, error) {
	for {
		if release, _ := try(path, take); release != nil {
			return release, nil
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}
