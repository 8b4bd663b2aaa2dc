package study

import "understory/internal/sbc"

// Drawn is one quantity of one replicate: its value, drawn from the prior, and its posterior draws.
type Drawn struct {
	Name  string
	Truth float64
	Draws []float64
}

// CalibrationHeader starts a table for Calibrate.
func CalibrationHeader() {
	Header("design", "quantity", "replicates", "50% coverage", "95% coverage", "p of uniform ranks")
}

// Calibrate prints a row for each quantity of a design. Call verdict after the table: a
// right sampler misses that target once in a hundred.
func Calibrate(design string, replicates int, one func(i int) ([]Drawn, error)) (verdict func(), err error) {
	all, err := Replicate(replicates, one)
	var tally sbc.Tally
	for _, replicate := range all {
		for _, d := range replicate {
			tally.Add(d.Name, d.Truth, d.Draws)
		}
	}
	if err != nil {
		return nil, err
	}
	results, calibrated := tally.Results(0.01), 0
	for _, r := range results {
		Row("%s | %s | %d | %.2f | %.2f | %.3f", design, r.Name, r.Replicates, r.Coverage50, r.Coverage95, r.P)
		if r.Calibrated {
			calibrated++
		}
	}
	return func() {
		Target(calibrated == len(results), "%s: %d of %d quantities are calibrated (all)", design, calibrated, len(results))
	}, nil
}
