package stage

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"understory/formats/plain"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/safefile"
)

// Study is a folder of data and a workflow that runs as it is.
type Study struct {
	Workflow string                  // written as workflow.yaml
	Tables   map[string]*table.Table // written as NAME.csv
	Files    map[string][]byte       // anything else, such as a raster
	Truth    map[string]float64      // by parameter; written as truth.json
}

// Write puts the study in dir. It writes nothing if that would replace a file
// with other content.
func (s *Study) Write(dir string) error {
	files, err := s.files()
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err != nil {
			continue
		}
		if existing, _ := os.ReadFile(path); !bytes.Equal(existing, files[name]) {
			return fault.New("this file exists already").At(fault.Place{File: path}).Fix("choose a new or empty folder")
		}
	}
	for _, name := range names {
		if err := safefile.WriteBytes(filepath.Join(dir, name), files[name]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) files() (map[string][]byte, error) {
	files := map[string][]byte{"workflow.yaml": []byte(s.Workflow)}
	maps.Copy(files, s.Files)
	for name, t := range s.Tables {
		var content bytes.Buffer
		if err := plain.WriteCSV(&content, t); err != nil {
			return nil, err
		}
		files[name+".csv"] = content.Bytes()
	}
	if len(s.Truth) > 0 {
		truth, err := json.MarshalIndent(s.Truth, "", "  ")
		if err != nil {
			return nil, err
		}
		files["truth.json"] = append(truth, '\n')
	}
	return files, nil
}
