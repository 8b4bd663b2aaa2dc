// Pattern times toroidal shifts beside spatstat, which it finds through Rscript,
// and runs the command on every pair of species in a large forest plot.
package main

import (
	"context"
	_ "embed"
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"understory/internal/geom"
	"understory/models/pattern"
	"understory/studies/internal/study"
)

//go:embed testdata/spatstat.R
var peerScript []byte

const shifts = 999

var simulations = flag.Int("simulations", 99, "for each test in the large plot; below 0 to leave it out")

func main() {
	flag.Parse()
	study.Main(func() error {
		dir, err := os.MkdirTemp("", "pattern")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(dir) }()
		if err := timeShifts(dir); err != nil || *simulations < 0 {
			return err
		}
		return timeForest(dir)
	})
}

func timeShifts(dir string) error {
	path, err := study.Data("lansing", "trees.csv")
	if err != nil {
		study.Absent("the Lansing Woods data, under $UNDERSTORY_DATA")
		return nil
	}
	data, err := readLansing(path)
	if err != nil {
		return err
	}
	study.Header("999 shifts of maple across hickory", "CPU seconds")
	seconds := map[string]float64{}
	for _, method := range []string{"exact", "lattice"} {
		var times []float64
		for range 5 {
			cost, err := study.Measure(func() error {
				_, err := pattern.Fit(context.Background(), pattern.Config{Simulations: shifts, Tests: []pattern.Family{pattern.ShiftedK}, Shifts: method}, data)
				return err
			})
			if err != nil {
				return err
			}
			times = append(times, cost.CPU)
		}
		seconds[method] = slices.Sorted(slices.Values(times))[len(times)/2]
		study.Row("Understory, %s | %.3f", method, seconds[method])
	}
	peer, err := timePeer(dir, path)
	if err != nil {
		study.Absent(fmt.Sprintf("Rscript with spatstat (%v)", err))
		return nil
	}
	study.Row("spatstat | %.1f", peer)
	study.Target(peer >= 30*seconds["exact"], "exact shifts are %.0f times as fast as spatstat's (target 30)", peer/seconds["exact"])
	return nil
}

func timePeer(dir, trees string) (seconds float64, err error) {
	script := filepath.Join(dir, "spatstat.R")
	if err := os.WriteFile(script, peerScript, 0o666); err != nil {
		return 0, err
	}
	command := exec.Command("Rscript", script, trees, strconv.Itoa(shifts))
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	output, _, err := study.Command(command)
	if err != nil {
		return 0, err
	}
	_, figure, _ := strings.Cut(output, "seconds")
	_, err = fmt.Sscan(figure, &seconds)
	return seconds, err
}

func readLansing(path string) (pattern.Data, error) {
	data := pattern.Data{Window: geom.Rect(0, 0, 1, 1), Species: []pattern.Species{{Name: "hickory"}, {Name: "maple"}}}
	file, err := os.Open(path)
	if err != nil {
		return data, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	for _, row := range rows {
		if i := slices.IndexFunc(data.Species, func(s pattern.Species) bool { return s.Name == row[len(row)-1] }); i >= 0 {
			var p geom.Point
			if _, err := fmt.Sscan(strings.Join(row, " "), &p.X, &p.Y); err != nil {
				return data, err
			}
			data.Species[i].Points = append(data.Species[i].Points, p)
		}
	}
	return data, err
}
