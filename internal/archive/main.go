// Command archive is the last step of `make dist`. It turns each folder in a
// directory into an archive, zip for Windows and tar.gz otherwise, and lists
// them in SHA256SUMS. The same files always give the same archive.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// stamp is every member's time; zip cannot hold one before 1980.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

func main() {
	err := errors.New("usage: archive DIR")
	if len(os.Args) == 2 {
		err = packAll(os.Args[1])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func packAll(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		name, pack := entry.Name()+".tar.gz", packTar
		if strings.Contains(name, "-windows-") {
			name, pack = entry.Name()+".zip", packZip
		}
		members, err := readMembers(os.DirFS(dir), entry.Name())
		if err != nil {
			return err
		}
		var archive bytes.Buffer
		if err := pack(&archive, members); err != nil {
			return err
		}
		if err := errors.Join(os.WriteFile(filepath.Join(dir, name), archive.Bytes(), 0o666), os.RemoveAll(filepath.Join(dir, entry.Name()))); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums.Bytes(), 0o666)
}

type member struct {
	name    string
	mode    fs.FileMode
	content []byte
}

func readMembers(dir fs.FS, folder string) (members []member, err error) {
	err = fs.WalkDir(dir, folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		m := member{name: path, mode: 0o644}
		if strings.TrimSuffix(entry.Name(), ".exe") == "understory" {
			m.mode = 0o755
		}
		m.content, err = fs.ReadFile(dir, path)
		members = append(members, m)
		return err
	})
	return members, err
}

func packTar(w io.Writer, members []member) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, m := range members {
		if err := archive.WriteHeader(&tar.Header{Name: m.name, Mode: int64(m.mode), Size: int64(len(m.content)), ModTime: stamp}); err != nil {
			return err
		}
		if _, err := archive.Write(m.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func packZip(w io.Writer, members []member) error {
	archive := zip.NewWriter(w)
	for _, m := range members {
		header := &zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: stamp}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.content); err != nil {
			return err
		}
	}
	return archive.Close()
}
