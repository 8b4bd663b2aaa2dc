package text

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"understory/internal/fault"
)

const (
	// MaxBytes is the largest file that is read, before or after decompression.
	MaxBytes = 2 << 30
	// Compressed data may always expand to freeExpansion, and past it by maxRatio.
	freeExpansion = 256 << 20
	maxRatio      = 250
)

// MaxExpanded is the most that so many compressed bytes may expand to.
func MaxExpanded(compressed int) int64 {
	return min(MaxBytes, max(freeExpansion, maxRatio*int64(compressed)))
}

// ReadFile returns a file's bytes, decompressed if they are gzipped.
func ReadFile(path string) ([]byte, error) {
	data, err := readLimited(path)
	if err == nil {
		data, err = gunzip(data)
	}
	return data, InFile(err, path)
}

func readLimited(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.New("the file does not exist").Fix("%s", nearestFile(path))
	case err == nil && !info.Mode().IsRegular():
		return nil, fault.New("this is a folder or a device, not a file").Fix("name the data file itself")
	case err == nil && info.Size() > MaxBytes:
		return nil, fault.New("the file is larger than the limit of %d GiB", MaxBytes>>30).Fix("keep only the rows and columns of this study")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.New("the file cannot be read: %v", errors.Unwrap(err)).Fix("check its path and permissions")
	}
	return data, nil
}

func nearestFile(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // an unreadable folder has no suggestion
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if len(names) == 0 {
		return "correct the path, which is relative to the workflow file"
	}
	return fault.Choose(filepath.Base(path), names)
}

// gunzip decompresses gzipped data, and returns any other as it is.
func gunzip(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return data, nil
	}
	packed := bytes.NewReader(data)
	reader, err := gzip.NewReader(packed)
	var pieces [][]byte
	for total := 0; err == nil; {
		const largestPiece = 16 << 20
		piece, filled := make([]byte, min(largestPiece, total+4*len(data))), 0
		for filled < len(piece) && err == nil {
			var n int
			n, err = reader.Read(piece[filled:])
			filled += n
		}
		pieces, total = append(pieces, piece[:filled]), total+filled
		// Judged by the part read so far, so that a large file is refused as soon as a small one.
		if limit := MaxExpanded(len(data) - packed.Len()); int64(total) > limit {
			return nil, TooExpanded(limit)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, fault.New("the gzip data are damaged or cut short: %v", err).Fix("copy or compress the file again")
	}
	return bytes.Join(pieces, nil), nil
}

// TooExpanded refuses compressed data that pass MaxExpanded.
func TooExpanded(limit int64) error {
	return fault.New("the compressed data expand past the limit of %d MiB for a file of this size", limit>>20).
		Fix("if the file is genuine, save it without compression")
}

// InFile places an input mistake in a file, unless it already has one.
func InFile(err error, path string) error {
	if mistake := fault.As(err); mistake != nil && mistake.Place.File == "" && mistake.Key == "" {
		mistake.Place.File = path
	}
	return err
}
