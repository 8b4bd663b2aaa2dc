// Etas times the Miyagi fit beside the R package SAPP, and whole runs on 100,000 events.
// R must find SAPP, for example through R_LIBS.
package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"understory/models/etas"
	"understory/studies/internal/study"
)

func main() {
	study.Main(func() error {
		if err := miyagi(); err != nil {
			return err
		}
		return large()
	})
}

// peer fits with the exact likelihood, from the start in SAPP's manual, which is close to
// the maximum. There μ is 0, which SAPP would hold fixed, so it starts at 1.
const peer = `x <- read.csv(commandArgs(TRUE)[1])
seconds <- Inf
for (i in 1:3) seconds <- min(seconds, system.time(capture.output(fit <- SAPP::etasap(x$time, x$magnitude, threshold = 2.5, reference = 6.2,
  parami = c(1, 63.348, 0.038209, 2.6423, 1.0169), tstart = 0.01, zte = 18.68, approx = 0, plot = FALSE)))[["user.self"]])
cat("\nresult", seconds, format(-fit$ngmle, digits = 12), "\n")`

func miyagi() error {
	path, err := study.Data("miyagi2003", "catalogue.csv")
	if err != nil {
		return err
	}
	data, err := readCatalogue(path)
	if err != nil {
		return err
	}
	const repeats = 10
	var e etas.Estimate
	cost, err := study.Measure(func() error {
		for range repeats {
			m, err := etas.New(data, etas.Config{Period: &[2]float64{0.01, 18.68}, MinMagnitude: new(2.5), ReferenceMagnitude: new(6.2)})
			if err != nil {
				return err
			}
			if e, err = m.Fit(context.Background(), etas.Omori); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	ours := cost.CPU / repeats
	study.Header("Miyagi", "CPU seconds", "log-likelihood")
	study.Row("Understory, with no start given and with standard errors | %.3f | %.4f", ours, e.LogLikelihood)
	output, _, err := study.Command(exec.Command("Rscript", "-e", strings.ReplaceAll(strings.ReplaceAll(peer, ",\n", ","), "\n", ";"), path))
	var theirs, logLikelihood float64
	if _, result, _ := strings.Cut(output, "\nresult"); err == nil {
		_, err = fmt.Sscan(result, &theirs, &logLikelihood)
	}
	if err != nil {
		study.Absent("R with the package SAPP")
		return nil
	}
	study.Row("SAPP, from a start near the maximum | %.3f | %.4f", theirs, logLikelihood)
	study.Target(math.Abs(logLikelihood-e.LogLikelihood) < 1e-3, "the log-likelihoods differ by %.1g (under 0.001)", math.Abs(logLikelihood-e.LogLikelihood))
	study.Target(theirs >= 5*ours, "%.1f times as fast as SAPP (at least 5)", theirs/ours)
	return nil
}

func readCatalogue(path string) (data etas.Data, err error) {
	const magnitudeColumn, timeColumn = 3, 4
	file, err := os.Open(path)
	if err != nil {
		return data, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	for row := 1; row < len(rows) && err == nil; row++ {
		var magnitude, time float64
		if magnitude, err = strconv.ParseFloat(rows[row][magnitudeColumn], 64); err == nil {
			time, err = strconv.ParseFloat(rows[row][timeColumn], 64)
		}
		data.Times, data.Magnitudes = append(data.Times, time), append(data.Magnitudes, magnitude)
	}
	return data, err
}

// large times the command, from reading the file to residuals and declustering.
func large() (err error) {
	dir, err := os.MkdirTemp("", "etas")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binary, err := study.Build(dir)
	if err != nil {
		return err
	}
	fmt.Println()
	study.Header("law", "events", "CPU seconds", "peak MB")
	slowest := 0.0
	for _, trigger := range []string{"omori", "gamma", "weibull", "lognormal"} {
		folder := filepath.Join(dir, trigger)
		if output, _, err := study.Command(exec.Command(binary, "simulate", "etas", folder, "--set", "trigger="+trigger, "--set", "duration=48000")); err != nil {
			return fmt.Errorf("%w: %s", err, output)
		}
		catalogue, err := os.ReadFile(filepath.Join(folder, "events.csv"))
		if err != nil {
			return err
		}
		output, cost, err := study.Command(exec.Command(binary, "run", filepath.Join(folder, "workflow.yaml"), "etas", "--strict", "--set", "etas.forecast=0",
			"--out", filepath.Join(folder, "results"), "--cache", filepath.Join(folder, "cache")))
		if err != nil {
			return fmt.Errorf("%w: %s", err, output)
		}
		study.Row("%s | %d | %.1f | %d", trigger, strings.Count(string(catalogue), "\n")-1, cost.CPU, cost.PeakBytes>>20)
		slowest = max(slowest, cost.CPU)
	}
	study.Target(slowest < 60, "the slowest run on 100,000 events took %.1f s (under 60)", slowest)
	return nil
}
