package results

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"understory/internal/safefile"
	"understory/pipeline/store"
)

// pendingName lists the copies that a Publish is making, until its manifest is written. It tells the
// next one where to clear up after a kill, so that a run with nothing to do need search no stage's folder.
const pendingName = ".pending.json"

// transfer is a file that is to be copied from the store to a stage's folder.
type transfer struct {
	Stage string `json:"stage"`
	File  string `json:"file"`
	store.Object
}

func (f Folder) notePending(transfers []transfer) error {
	if len(transfers) == 0 {
		return nil
	}
	encoded, err := json.Marshal(transfers)
	if err != nil {
		return err
	}
	return safefile.WriteBytes(filepath.Join(f.Dir, pendingName), encoded)
}

func (f Folder) forgetPending() error {
	if err := os.Remove(filepath.Join(f.Dir, pendingName)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// clearUp removes what an unfinished Publish left: parts of files, and whole ones that the manifest
// does not list, which would pass for current results. The folder's lock rules out a live Publish.
func (f Folder) clearUp(manifest *Manifest) error {
	removeLeftovers(f.Dir)
	content, err := safefile.Read(filepath.Join(f.Dir, pendingName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	var transfers []transfer
	_ = json.Unmarshal(content, &transfers) // a damaged list costs only tidiness
	for _, t := range transfers {
		if !filepath.IsLocal(filepath.Join(t.Stage, t.File)) {
			continue
		}
		path := filepath.Join(f.Dir, t.Stage, t.File)
		removeLeftovers(filepath.Dir(path))
		if _, listed := manifest.Stages[t.Stage].Files[t.File]; !listed && holds(path, t.Digest) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	return f.forgetPending()
}

func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if safefile.IsLeftover(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
