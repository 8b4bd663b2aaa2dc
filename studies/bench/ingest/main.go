// Command ingest times `understory run` on a census of a million rows, and on one of ten million.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"

	"understory/studies/internal/study"
)

const (
	million    = 1_000_000
	leastSpeed = 50  // MB/s
	mostGrowth = 1.3 // of the cost of a row, from one million rows to ten
)

func main() { study.Main(run) }

func run() (err error) {
	dir, err := os.MkdirTemp("", "understory-ingest")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	program, err := study.Build(dir)
	if err != nil {
		return err
	}
	study.Header("File", "Rows", "MB", "Wall s", "CPU s", "MB per CPU s", "Peak MB")
	var results []result
	for _, c := range []census{{"sites", million, 0}, {"individuals", million, 8}, {"sites", 10 * million, 0}} {
		r, err := c.measure(program, dir)
		if err != nil {
			return err
		}
		study.Row("%s | %d | %.0f | %.2f | %.2f | %.0f | %d", c.as, c.rows, r.megabytes, r.Wall, r.CPU, r.megabytes/r.CPU, r.PeakBytes/1e6)
		results = append(results, r)
	}
	small, genotyped, large := results[0], results[1], results[2]
	study.Target(small.megabytes/small.CPU >= leastSpeed, "a million sites: %.0f MB per CPU second (at least %d)", small.megabytes/small.CPU, leastSpeed)
	study.Target(genotyped.megabytes/genotyped.CPU >= leastSpeed, "a million individuals: %.0f MB per CPU second (at least %d)", genotyped.megabytes/genotyped.CPU, leastSpeed)
	time, memory := large.CPU/small.CPU, float64(large.PeakBytes)/float64(small.PeakBytes)
	study.Target(max(time, memory) <= 10*mostGrowth, "ten times the rows: %.1f times the CPU and %.1f times the memory (at most %.0f)", time, memory, 10*mostGrowth)
	return nil
}

type census struct {
	as         string
	rows, loci int
}

type result struct {
	study.Cost
	megabytes float64
}

// measure takes the quickest of three runs, each into an empty cache; or one run of a large file.
func (c census) measure(program, dir string) (best result, err error) {
	data, workflow, out := filepath.Join(dir, "census.csv"), filepath.Join(dir, "workflow.yaml"), filepath.Join(dir, "results")
	size, err := c.write(data)
	if err != nil {
		return best, err
	}
	if err := os.WriteFile(workflow, fmt.Appendf(nil, "version: 1\nstages:\n  census: {kind: ingest, as: %s, file: census.csv}\n", c.as), 0o666); err != nil {
		return best, err
	}
	for try := range max(1, 3*million/c.rows) {
		output, cost, err := study.Command(exec.Command(program, "run", workflow, "--out", out))
		if err = errors.Join(err, os.RemoveAll(out)); err != nil {
			return best, fmt.Errorf("%w\n%s", err, output)
		}
		if try == 0 || cost.CPU < best.CPU {
			best = result{cost, float64(size) / 1e6}
		}
	}
	return best, nil
}

// write shuffles the ids, so that the rows must be sorted.
func (c census) write(path string) (size int64, err error) {
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	w, r := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	species := []string{"Oenocarpus bataua", "Virola surinamensis", "Dipteryx oleifera", "Cecropia insignis"}
	fmt.Fprint(w, "id,x,y,dbh,height,species")
	for locus := range c.loci {
		fmt.Fprint(w, ",L", locus+1)
	}
	for _, id := range r.Perm(c.rows) {
		fmt.Fprintf(w, "\nT%08d,%.2f,%.2f,%.1f,%.2f,%s", id, 620_000+1e4*r.Float64(), 1_010_000+1e4*r.Float64(), 10+20*r.ExpFloat64(), 40*r.Float64(), species[r.IntN(len(species))])
		for range c.loci {
			fmt.Fprintf(w, ",%d/%d", 100+2*r.IntN(12), 100+2*r.IntN(12))
		}
	}
	if err := w.Flush(); err != nil {
		return 0, err
	}
	return file.Seek(0, io.SeekCurrent)
}
