// Command regeneration-palm ranks rival models of the palm stand, and checks their
// mothers against those that the seeds' own tissue identifies.
package main

import (
	"cmp"
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"understory/formats/report"
	"understory/formats/table"
	"understory/stages/stage"
	"understory/studies/internal/study"
)

// knownMothers returns, by seedling, the adult that its seed tissue matches exactly.
func knownMothers() (map[string]string, error) {
	path, err := study.Data("oenocarpus", "derived_mothers.csv")
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	mothers := map[string]string{}
	for _, row := range rows {
		if row[3] == "0" {
			mothers[row[0]] = row[1]
		}
	}
	return mothers, err
}

// score takes the seedlings of known mother whose likeliest mother has a probability above low, up to high.
func score(juveniles *table.Table, known map[string]string, low, high float64) (seedlings, right int, promised float64) {
	for row, id := range juveniles.Column("id").Texts {
		if p := juveniles.Column("probability").Floats[row]; known[id] != "" && p > low && p <= high {
			if seedlings, promised = seedlings+1, promised+p; juveniles.Column("mother").Texts[row] == known[id] {
				right++
			}
		}
	}
	return seedlings, right, promised
}

// rightAmongMapped passes over "an unmapped mother", since the seedlings were chosen for having a mapped one.
func rightAmongMapped(mothers *table.Table, known map[string]string) (right int) {
	seen := map[string]bool{}
	for row, id := range mothers.Column("juvenile").Texts {
		if mother := mothers.Column("mother").Texts[row]; mother != "" && !seen[id] {
			if seen[id] = true; mother == known[id] {
				right++
			}
		}
	}
	return right
}

func interval(parameters stage.Parameters, name string) string {
	p, _ := parameters.Find(name)
	value, low, high := report.Round(p.Q50, p.Q025, p.Q975)
	return fmt.Sprintf("%s (%s to %s)", value, low, high)
}

func describe(results study.Results, known map[string]string) error {
	ranking, err := results.Table("everything", "comparison")
	if err != nil {
		return err
	}
	study.Header("Model", "Predictive density, from the best", "Median seed distance, m", "Mean pollen distance, m", "Median pollen distance, m",
		"Unmapped fathers", "Mothers right", "Promised", "Right among mapped adults")
	var best *table.Table
	for row, name := range ranking.Column("stage").Texts {
		juveniles, missing := results.Table(name, "juveniles")
		mothers, lacking := results.Table(name, "mothers")
		t, err := results.Table(name, stage.ParametersTable)
		if err = cmp.Or(missing, lacking, err); err != nil {
			return err
		}
		best = cmp.Or(best, juveniles)
		parameters := stage.ReadParameters(t)
		immigrants, _ := parameters.Find("pollen_immigration")
		_, right, promised := score(juveniles, known, 0, 1)
		study.Row("`%s` | %.1f ± %.1f | %s | %s | %s | %.0f%% | %d | %.0f | %d", name, ranking.Column("difference").Floats[row], ranking.Column("difference_se").Floats[row],
			interval(parameters, "seed_median_distance"), interval(parameters, "pollen_mean_distance"), interval(parameters, "pollen_median_distance"),
			100*immigrants.Mean, right, promised, rightAmongMapped(mothers, known))
	}
	study.Header("Probability of the likeliest mother", "Seedlings", "Promised right", "Right")
	for _, bounds := range [][2]float64{{0, 0.5}, {0.5, 0.8}, {0.8, 0.95}, {0.95, 1}} {
		seedlings, right, promised := score(best, known, bounds[0], bounds[1])
		study.Row("%g to %g | %d | %.1f | %d", bounds[0], bounds[1], seedlings, promised, right)
	}
	seedlings, right, _ := score(best, known, 0, 1)
	study.Target(right >= 86, "the best-supported model names the mother of %d of %d seedlings (target: 86)", right, seedlings)
	return nil
}

func main() {
	kept := flag.String("out", "", "a folder in which to keep the results")
	flag.Parse()
	study.Main(func() error {
		known, err := knownMothers()
		if err != nil {
			return err
		}
		return study.Workspace(func(dir, binary string) error {
			results, _, err := study.Run(binary, filepath.Join("workflows", "real", "palm-models.yaml"), cmp.Or(*kept, filepath.Join(dir, "out")))
			if err != nil {
				return err
			}
			return describe(results, known)
		})
	})
}
