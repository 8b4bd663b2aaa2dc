package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"understory/pipeline"
	"understory/pipeline/store"
)

// root tells a store which of its keys a results folder shows, so that
// collecting a shared cache spares every project that uses it.
type root struct {
	Folder string      `json:"folder"` // relative to the store, so the two can move together
	Keys   []store.Key `json:"keys"`
}

func (f Folder) saveRoot(manifest *Manifest) error {
	dir, errDir := filepath.Abs(f.Dir)
	cache, errCache := filepath.Abs(f.Store.Dir())
	if err := errors.Join(errDir, errCache); err != nil {
		return err
	}
	if relative, err := filepath.Rel(cache, dir); err == nil {
		dir = relative
	}
	encoded, err := json.Marshal(root{filepath.ToSlash(dir), slices.Sorted(maps.Values(manifest.Keys()))})
	if err != nil {
		return err
	}
	key := store.KeyOf([]byte(filepath.ToSlash(dir)))
	if saved, _ := f.Store.Load(store.Roots, key); bytes.Equal(saved, encoded) {
		return nil
	}
	return f.Store.Save(store.Roots, key, encoded)
}

// Collection is what Collect removed, or would remove.
type Collection struct {
	Garbage   []store.File
	KeptBytes int64
	Missing   []string // results folders that used the cache and are no longer found
}

// Collect removes from the store all that no results folder shows: earlier
// versions of results, and what unfinished runs left. The results of a folder
// that has gone missing are kept unless forget is set, since it may only have moved.
func (f Folder) Collect(dryRun, forget bool) (*Collection, error) {
	if !dryRun {
		release, err := f.Store.TryOwn()
		if err != nil {
			return nil, err
		}
		defer release()
	}
	files, err := f.Store.Files()
	if err != nil {
		return nil, err
	}
	c := &Collection{}
	live, err := f.mark(c, files, forget)
	if err != nil {
		return nil, err
	}
	for _, file := range files { // records come before their objects
		// A cluster's jobs outlive their driver, which clears these up itself.
		if live[file.Path] || file.Shelf == store.Jobs && file.Name != "" {
			c.KeptBytes += file.Size
			continue
		}
		if c.Garbage = append(c.Garbage, file); !dryRun {
			if err := os.Remove(file.Path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return c, err
			}
		}
	}
	return c, nil
}

// mark returns the paths that the folder's manifest and the store's roots reach.
func (f Folder) mark(c *Collection, files []store.File, forget bool) (map[string]bool, error) {
	manifest, err := Load(f.Dir)
	if manifest == nil {
		return nil, err
	}
	live, keys := map[string]bool{}, slices.Collect(maps.Values(manifest.Keys()))
	for _, file := range files {
		if file.Shelf != store.Roots || file.Name == "" {
			continue
		}
		var r root
		content, err := f.Store.Load(store.Roots, store.Key(file.Name))
		if errors.Is(err, store.ErrDamaged) {
			continue
		}
		if err := errors.Join(err, json.Unmarshal(content, &r)); err != nil {
			return nil, err
		}
		if !filepath.IsAbs(r.Folder) {
			r.Folder = filepath.Join(f.Store.Dir(), r.Folder)
		}
		if _, err := os.Stat(filepath.Join(r.Folder, manifestName)); errors.Is(err, fs.ErrNotExist) {
			if c.Missing = append(c.Missing, r.Folder); forget {
				continue
			}
		}
		live[file.Path], keys = true, append(keys, r.Keys...)
	}
	for _, key := range keys {
		record, err := pipeline.LoadRecord(f.Store, key)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, store.ErrDamaged) {
			continue
		}
		if err != nil {
			return nil, err
		}
		live[f.Store.Path(store.Records, string(key))] = true
		for _, object := range record.Objects() {
			live[f.Store.Path(store.Objects, string(object.Digest))] = true
		}
	}
	return live, nil
}
