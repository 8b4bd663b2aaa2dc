// Pattern measures how often each test of the pattern model rejects: under its
// null model, and under seven kinds of dependence between two species.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"

	"understory/internal/random"
	"understory/models/pattern"
	"understory/studies/internal/study"
)

const level = 0.05

var (
	levelRuns = flag.Int("level-runs", 400, "data sets for each null case")
	powerRuns = flag.Int("power-runs", 100, "data sets for each dependent process")
	only      = flag.String("only", "", "run just the cases whose name holds this text")
)

func main() {
	flag.Parse()
	study.Main(func() error {
		if err := measureLevels(); err != nil {
			return err
		}
		return measurePower()
	})
}

// A trial is a way to make data, and the tests to run on them.
type trial struct {
	name   string
	draw   func(seed uint64) (pattern.Data, error)
	config pattern.Config
}

// column identifies a test.
type column struct {
	name string
	null pattern.Null
}

// tally counts the tests that gave a p-value, and those that rejected.
type tally struct{ made, rejected int }

func (t tally) rate() float64 { return float64(t.rejected) / float64(t.made) }

func (t tally) String() string {
	if t.made == 0 {
		return ""
	}
	return fmt.Sprintf("%.1f", 100*t.rate())
}

func (t trial) run(runs, simulations int) (map[column]tally, error) {
	results, err := study.Replicate(runs, func(i int) ([]pattern.Test, error) {
		data, err := t.draw(random.DeriveNth(1, t.name, i))
		if err != nil {
			return nil, err
		}
		config := t.config
		config.Simulations, config.Seed = simulations, random.DeriveNth(2, t.name, i)
		if slices.ContainsFunc(data.Species, func(s pattern.Species) bool { return len(s.Points) == 0 }) {
			return nil, nil
		}
		result, err := pattern.Fit(context.Background(), config, data)
		if err != nil {
			return nil, err
		}
		return result.Tests, nil
	})
	tallies := map[column]tally{}
	for _, test := range slices.Concat(results...) {
		if math.IsNaN(test.P) {
			continue
		}
		count := tallies[column{test.Name, test.Null}]
		if count.made++; test.P <= level {
			count.rejected++
		}
		tallies[column{test.Name, test.Null}] = count
	}
	return tallies, err
}

func under(null pattern.Null, names ...string) (columns []column) {
	for _, name := range names {
		columns = append(columns, column{name, null})
	}
	return columns
}

var (
	shifted    = under(pattern.Independence, "envelope", "ripley_1", "quadrat", "kershaw", "diggle_cox", "diggle_cox_first", "goodall", "nearest_neighbour", "sup_inf")
	relabelled = under(pattern.RandomLabelling, "envelope", "pielou", "dixon", "ripley_2")
)

// tabulate prints the percentage rejected in each wanted trial, and returns the tallies by trial and column.
func tabulate(title string, columns []column, trials []trial, runs, simulations int) (map[string][]tally, error) {
	trials = slices.DeleteFunc(trials, func(t trial) bool { return !strings.Contains(t.name, *only) || runs == 0 })
	if len(trials) == 0 {
		return nil, nil
	}
	heads := []string{title}
	for _, c := range columns {
		if heads = append(heads, c.name); c.name == pattern.EnvelopeTest {
			heads[len(heads)-1] = string(c.null)
		}
	}
	study.Header(heads...)
	rows := map[string][]tally{}
	for _, t := range trials {
		tallies, err := t.run(runs, simulations)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.name, err)
		}
		cells := []string{t.name}
		for _, c := range columns {
			rows[t.name], cells = append(rows[t.name], tallies[c]), append(cells, tallies[c].String())
		}
		study.Row("%s", strings.Join(cells, " | "))
	}
	fmt.Println()
	return rows, nil
}
