package results

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"understory/internal/parallel"
	"understory/internal/safefile"
	"understory/pipeline"
	"understory/pipeline/store"
)

// Folder is a results folder, and the store behind it.
type Folder struct {
	Dir     string
	Store   *store.Store
	Program string // this program's version
	// Settings holds each stage's resolved settings, for the manifest.
	Settings map[string]map[string]string
	// Earlier is the manifest as the caller last loaded it, if it did. It only saves time.
	Earlier *Manifest
}

// Exists reports whether the folder has a manifest, or its store has been used.
func (f Folder) Exists() bool {
	_, noManifest := os.Stat(filepath.Join(f.Dir, manifestName))
	_, noStore := os.Stat(filepath.Dir(f.Store.ShelfDir(store.Records)))
	return noManifest == nil || noStore == nil
}

// Publication is what Publish did.
type Publication struct {
	Files    []string // every file of the published stages, rewritten or not
	SetAside []string // where files that someone else had changed now are
}

// Publish copies out the results of every finished stage. They are copies, so
// editing one cannot harm the cache. A file that is already right keeps its
// time, one that we did not write is set aside rather than lost, and stages
// that this run left out stay as they are.
func (f Folder) Publish(ctx context.Context, outcomes []*pipeline.Outcome) (*Publication, error) {
	release, err := store.LockFile(ctx, filepath.Join(f.Dir, ".lock"))
	if err != nil {
		return nil, err
	}
	defer release()
	p := &Publication{}
	manifest, err := reload(f.Dir, f.Earlier)
	if errors.Is(err, ErrDamaged) {
		err = f.makeWay(p, filepath.Join(f.Dir, manifestName), "")
	}
	if err != nil {
		return nil, err
	}
	if err := f.clearUp(manifest); err != nil {
		return nil, err
	}
	stages := f.describe(outcomes)
	if err := f.publishStages(p, manifest.Stages, stages); err != nil {
		return nil, err
	}
	if err := f.record(manifest, stages); err != nil {
		return nil, err
	}
	return p, f.forgetPending()
}

func (f Folder) publishStages(p *Publication, old, now map[string]Stage) error {
	names := slices.Sorted(maps.Keys(now))
	transfers := make([][]transfer, len(names))
	parallel.Each(len(names), func(i int) { transfers[i] = f.transfersFor(names[i], now[names[i]]) })
	if err := f.notePending(slices.Concat(transfers...)); err != nil {
		return err
	}
	parts, failures := make([]Publication, len(names)), make([]error, len(names))
	parallel.Each(len(names), func(i int) {
		failures[i] = f.publishStage(&parts[i], names[i], old[names[i]], now[names[i]], transfers[i])
	})
	for _, part := range parts {
		p.Files, p.SetAside = append(p.Files, part.Files...), append(p.SetAside, part.SetAside...)
	}
	return cmp.Or(failures...)
}

// record enters the stages in the manifest, and tells the store that the folder shows them.
func (f Folder) record(manifest *Manifest, stages map[string]Stage) error {
	changed := manifest.encoded == nil
	for name, stage := range stages {
		changed = changed || !manifest.Stages[name].equal(stage)
		manifest.Stages[name] = stage
	}
	if err := f.saveRoot(manifest); err != nil || !changed {
		return err
	}
	encoded, err := json.MarshalIndent(manifest, "", "  ")
	if err != nil {
		return err
	}
	return WriteIfChanged(filepath.Join(f.Dir, manifestName), append(encoded, '\n'))
}

// describe gives the manifest's entry for each stage whose publishing task has a result.
func (f Folder) describe(outcomes []*pipeline.Outcome) map[string]Stage {
	stages, tasks := map[string]Stage{}, map[string]map[string]store.Key{}
	files := make([]map[string]File, len(outcomes))
	parallel.Each(len(outcomes), func(i int) {
		if outcomes[i].Record != nil && outcomes[i].Task.Publish {
			files[i] = filesOf(outcomes[i].Record)
		}
	})
	for i, outcome := range outcomes {
		task, record := outcome.Task, outcome.Record
		if record == nil {
			continue
		}
		if tasks[task.Stage] == nil {
			tasks[task.Stage] = map[string]store.Key{}
		}
		tasks[task.Stage][task.Name] = outcome.Key
		if task.Publish {
			stages[task.Stage] = Stage{
				Kind: task.Kind, Version: task.Version, Program: f.Program, Settings: f.Settings[task.Stage],
				Inputs: record.Recipe.Files, Tasks: tasks[task.Stage], Files: files[i],
			}
		}
	}
	return stages
}

func filesOf(record *pipeline.Record) map[string]File {
	files := map[string]File{}
	for name, object := range record.Files {
		files[name] = File{Object: object}
	}
	for _, name := range record.Public() {
		files[name+".parquet"] = File{record.Tables[name].Object, record.Tables[name].Content()}
	}
	return files
}

// Outdated lists the finished stages whose files in the folder are missing or not the current ones.
func (f Folder) Outdated(outcomes []*pipeline.Outcome) (stages []string) {
	for name, stage := range f.describe(outcomes) {
		if len(f.transfersFor(name, stage)) > 0 {
			stages = append(stages, name)
		}
	}
	slices.Sort(stages)
	return stages
}

// transfersFor lists the stage's files that the folder lacks, or holds with other content.
func (f Folder) transfersFor(name string, stage Stage) (transfers []transfer) {
	for _, file := range slices.Sorted(maps.Keys(stage.Files)) {
		if want := stage.Files[file].Object; !holds(filepath.Join(f.Dir, name, file), want.Digest) {
			transfers = append(transfers, transfer{name, file, want})
		}
	}
	return transfers
}

func (f Folder) publishStage(p *Publication, name string, old, now Stage, transfers []transfer) error {
	for _, file := range slices.Sorted(maps.Keys(now.Files)) {
		p.Files = append(p.Files, filepath.Join(f.Dir, name, file))
	}
	for _, t := range transfers {
		path := filepath.Join(f.Dir, name, t.File)
		if err := f.makeWay(p, path, old.Files[t.File].Digest); err != nil {
			return err
		}
		if err := f.copyOut(t.Object, path); err != nil {
			return err
		}
	}
	for file, was := range old.Files {
		if _, current := now.Files[file]; current || !filepath.IsLocal(file) {
			continue
		}
		path := filepath.Join(f.Dir, name, file)
		if found, err := store.MeasureFile(path); err == nil && f.isOurs(found, was.Digest) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// isOurs reports whether a file is the one that the manifest says we published, or one that the
// cache holds, as it does if a run was killed before it wrote the manifest.
func (f Folder) isOurs(found store.Object, published store.Digest) bool {
	return found.Digest == published || f.Store.Check(found) == nil
}

// makeWay renames the file at path, unless it is ours.
func (f Folder) makeWay(p *Publication, path string, published store.Digest) error {
	found, err := store.MeasureFile(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && f.isOurs(found, published) {
		return nil
	}
	if err != nil {
		return err
	}
	aside := fmt.Sprintf("%s.edited-%.8s", path, found.Digest)
	p.SetAside = append(p.SetAside, aside)
	return os.Rename(path, aside)
}

func (f Folder) copyOut(object store.Object, path string) error {
	source, err := f.Store.Open(object)
	if err != nil {
		return err
	}
	defer source.Close()
	return safefile.Write(path, func(w io.Writer) error {
		_, err := io.Copy(w, source)
		return err
	})
}

func holds(path string, digest store.Digest) bool {
	found, err := store.MeasureFile(path)
	return err == nil && found.Digest == digest
}

// WriteIfChanged leaves a file that already holds content, and its time, alone.
func WriteIfChanged(path string, content []byte) error {
	if existing, err := os.ReadFile(path); err == nil && bytes.Equal(existing, content) {
		return nil
	}
	return safefile.WriteBytes(path, content)
}
