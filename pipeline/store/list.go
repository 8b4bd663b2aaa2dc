package store

import (
	"errors"
	"io/fs"
	"path/filepath"

	"understory/internal/safefile"
)

// File is one file that a store wrote.
type File struct {
	Shelf Shelf
	Name  string // a Digest or a Key; empty for the leftover of a killed write
	Path  string
	Size  int64
}

// Files lists the store's own files, and passes over any that others put there.
func (s *Store) Files() ([]File, error) {
	var files []File
	for _, shelf := range []Shelf{Roots, Records, Objects, Checkpoints, Jobs, locks} {
		err := filepath.WalkDir(s.ShelfDir(shelf), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return ignoreMissing(err)
			}
			file := File{Shelf: shelf, Path: path}
			if isHash(entry.Name()) && path == s.Path(shelf, entry.Name()) {
				file.Name = entry.Name()
			} else if !safefile.IsLeftover(entry.Name()) {
				return nil
			}
			info, err := entry.Info()
			if err == nil {
				file.Size = info.Size()
				files = append(files, file)
			}
			return ignoreMissing(err)
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

func ignoreMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// IsLock reports whether the file holds no data, but only served as a lock.
func (f File) IsLock() bool { return f.Shelf == locks }
