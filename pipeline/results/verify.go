package results

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"understory/formats/parquet"
	"understory/pipeline"
	"understory/pipeline/store"
)

// Verification is what Verify found.
type Verification struct {
	Files   int      // re-hashed
	Tables  int      // re-read with both Parquet libraries
	Damage  []string // a line each, naming the file
	checked map[store.Digest]bool
}

// Verify re-hashes the results folder and all of its store, and re-reads every table.
func (f Folder) Verify() (*Verification, error) {
	v := &Verification{checked: map[store.Digest]bool{}}
	manifest, err := Load(f.Dir)
	if manifest == nil {
		return nil, err
	}
	if err != nil {
		v.Damage = append(v.Damage, err.Error())
	}
	for _, name := range slices.Sorted(maps.Keys(manifest.Stages)) {
		files := manifest.Stages[name].Files
		for _, file := range slices.Sorted(maps.Keys(files)) {
			v.check(filepath.Join(f.Dir, name, file), "", files[file].Object, files[file].Content != "")
		}
	}
	owners := map[store.Key]string{}
	for id, key := range manifest.Keys() {
		owners[key] = id
	}
	return v, v.checkStore(f.Store, owners)
}

func (v *Verification) checkStore(s *store.Store, owners map[store.Key]string) error {
	files, err := s.Files()
	seen := map[store.Digest]bool{}
	checkObject := func(what string, object store.Object, isTable bool) {
		if !seen[object.Digest] {
			seen[object.Digest] = true
			v.check(s.Path(store.Objects, string(object.Digest)), what, object, isTable)
		}
	}
	for _, file := range files { // records come before objects
		if file.Name != "" && file.Shelf == store.Objects {
			checkObject(" (used by no task)", store.Object{Digest: store.Digest(file.Name), Size: file.Size}, false)
		}
		if file.Name == "" || file.Shelf != store.Records {
			continue
		}
		v.Files++
		owner, shown := owners[store.Key(file.Name)]
		if !shown {
			owner = "a task that these results do not use"
		}
		record, err := pipeline.LoadRecord(s, store.Key(file.Name))
		if err != nil {
			v.Damage = append(v.Damage, fmt.Sprintf("%v (the record of %s)", err, owner))
			continue
		}
		for _, name := range slices.Sorted(maps.Keys(record.Tables)) {
			checkObject(fmt.Sprintf(" (table %s of %s)", name, owner), record.Tables[name].Object, true)
		}
		for _, name := range slices.Sorted(maps.Keys(record.Files)) {
			checkObject(fmt.Sprintf(" (%s of %s)", name, owner), record.Files[name], false)
		}
	}
	return err
}

func (v *Verification) check(path, what string, want store.Object, isTable bool) {
	v.Files++
	found, err := store.MeasureFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = errors.New("missing")
	case err == nil && found.Size < want.Size:
		err = fmt.Errorf("damaged: cut short at %d of %d bytes", found.Size, want.Size)
	case err == nil && found.Digest != want.Digest:
		err = errors.New("damaged or edited: its content does not match its hash")
	case err == nil && isTable && !v.checked[want.Digest]:
		v.checked[want.Digest] = true
		v.Tables++
		var content []byte
		if content, err = os.ReadFile(path); err == nil {
			err = parquet.CrossCheck(content)
		}
	}
	if err != nil {
		v.Damage = append(v.Damage, fmt.Sprintf("%s%s: %v", path, what, err))
	}
}
