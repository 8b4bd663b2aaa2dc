package biomass

import (
	"fmt"
	"math"
	"slices"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/posterior"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

const (
	looColumn, heldOutColumn = "elpd_loo", "elpd_held_out"
	foldsAttribute           = "folds"
)

func rivalInput(k int, tableName string) string { return fmt.Sprint("rival-", k, "-", tableName) }

type rival struct {
	name      string
	tows, fit *table.Table
}

// compare sets other stages beside this one, whose name comes first. Differences are theirs less this one's.
func compare(job *stage.Job, names []string, tows, fit *table.Table) (*table.Table, error) {
	rivals := []rival{{names[0], tows, fit}}
	for k := 1; k < len(names); k++ {
		r := rival{names[k], job.Table(rivalInput(k, towsTable)), job.Table(rivalInput(k, stage.FitTable))}
		if err := job.Err(); err != nil {
			return nil, err
		}
		if slices.Compare(r.tows.Column("catch").Floats, tows.Column("catch").Floats) != 0 {
			return nil, fault.New("stage %q was fitted to other catches, so its scores cannot be compared with these", r.name).
				Setting("compare").Fix("give both stages the same `sites` and `response`")
		}
		rivals = append(rivals, r)
	}
	metric := func(name string) *table.Column {
		return tabulate.Floats(name, rivals, func(r rival) float64 { return stage.ReadMetric(r.fit, name) })
	}
	t := table.New(tabulate.Texts("stage", rivals, func(r rival) string { return r.name }))
	for _, score := range []string{looColumn, heldOutColumn} {
		t.Add(metric(score),
			tabulate.Floats(score+"_difference", rivals, func(r rival) float64 { sum, _ := r.lead(tows, score); return sum }),
			tabulate.Floats(score+"_difference_se", rivals, func(r rival) float64 { _, se := r.lead(tows, score); return se }))
	}
	own := stage.ReadMetric(fit, "log_evidence")
	return t.Add(metric("pareto_k_high"), metric("dic"), metric("aic"), metric("loss_catch_1"), metric("loss_zeros_1"), metric("log_evidence"),
		tabulate.Floats("log_bayes_factor", rivals, func(r rival) float64 { return stage.ReadMetric(r.fit, "log_evidence") - own })), nil
}

// lead sums the rival's gain in a score over the catches, with its standard error.
func (r rival) lead(own *table.Table, score string) (sum, se float64) {
	ours, theirs := own.Column(score), r.tows.Column(score)
	if ours == nil || theirs == nil || score == heldOutColumn && own.Attributes[foldsAttribute] != r.tows.Attributes[foldsAttribute] {
		return math.NaN(), math.NaN()
	}
	var gains []float64
	for row, catch := range own.Column("catch").Floats {
		if !math.IsNaN(catch) {
			gains = append(gains, theirs.Floats[row]-ours.Floats[row])
		}
	}
	return posterior.Total(gains)
}
