package regeneration

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/posterior"
	model "understory/models/regeneration"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

const (
	predictiveTable = "predictive"
	// basisAttribute identifies what was predicted. Densities compare only if it is the same.
	basisAttribute = "basis"
	// inSample is the basis of a fit that compares with none.
	inSample = "in sample"
)

func (f fitted) predictive() *table.Table {
	basis := sha256.New()
	fmt.Fprint(basis, f.study.Likelihood, f.study.Method, f.Loci, f.stand.juvenileIDs, f.stand.Juveniles.Positions, f.stand.Mothers)
	if f.study.Likelihood == "full" {
		fmt.Fprint(basis, f.stand.JuvenileWindow)
	}
	for _, locus := range f.stand.Juveniles.Genotypes.Loci {
		fmt.Fprint(basis, locus.Calls)
	}
	name := fmt.Sprintf("%x", basis.Sum(nil)[:8])
	if f.InSample {
		name = inSample
	}
	return table.New(
		table.Texts("juvenile", f.stand.juvenileIDs),
		tabulate.Floats("log_density", f.Predictive, func(p model.Predictive) float64 { return p.LogDensity }),
		tabulate.Floats("pareto_k", f.Predictive, func(p model.Predictive) float64 { return p.ParetoK }),
	).Set(basisAttribute, name)
}

// rival is one row of the comparison.
type rival struct {
	name                           string
	terms                          []float64
	elpd, se, difference, differSE float64
}

// compare ranks this stage, whose name comes first, among its rivals.
func compare(job *stage.Job, names []string, own *table.Table) (*table.Table, error) {
	var rivals []rival
	for k, name := range names {
		t := own
		if k > 0 {
			t = job.Table(rivalInput(k))
		}
		if t.Attributes[basisAttribute] == inSample {
			return nil, fault.New("the maps of %q were drawn given the juveniles, so its maximum would beat any rival unfairly", name).Setting("compare").
				Fix("set method to bayes in all the stages compared")
		}
		if t.Attributes[basisAttribute] != own.Attributes[basisAttribute] {
			return nil, fault.New("%q predicts other data than this stage, so the two cannot be compared", name).Setting("compare").
				Fix("give both the same juveniles, loci, known mothers, juvenile_window, likelihood and method")
		}
		r := rival{name: name, terms: t.Column("log_density").Floats}
		r.elpd, r.se = posterior.Total(r.terms)
		rivals = append(rivals, r)
	}
	slices.SortStableFunc(rivals, func(a, b rival) int { return cmp.Compare(b.elpd, a.elpd) })
	for k := range rivals {
		gaps := slices.Clone(rivals[k].terms)
		for i, best := range rivals[0].terms {
			gaps[i] -= best
		}
		rivals[k].difference, rivals[k].differSE = posterior.Total(gaps)
	}
	return table.New(
		tabulate.Texts("stage", rivals, func(r rival) string { return r.name }),
		tabulate.Floats("elpd", rivals, func(r rival) float64 { return r.elpd }),
		tabulate.Floats("elpd_se", rivals, func(r rival) float64 { return r.se }),
		tabulate.Floats("difference", rivals, func(r rival) float64 { return r.difference }),
		tabulate.Floats("difference_se", rivals, func(r rival) float64 { return r.differSE }),
	), nil
}
