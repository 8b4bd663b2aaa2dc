package cluster

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/cluster"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

type gathering struct {
	choosing
	Group string `json:"group"`
}

// result is what the published tables are made from.
type result struct {
	gathering
	out     *stage.Output
	metrics stage.Metrics

	data   model.Data // Points, if any, has NaN for a missing position
	ids    []string
	groups []string
	unit   string

	k     int
	modes []model.Mode // at k; the first is the one reported
}

func (r *result) mode() *model.Mode { return &r.modes[0] }

func (r *result) measure(name string, value float64) {
	r.metrics = append(r.metrics, stage.Metric{Name: name, Value: value})
}

func gather(_ context.Context, job *stage.Job, s gathering) (*stage.Output, error) {
	r := &result{gathering: s, out: new(stage.Output)}
	r.read(job)
	choice := s.choose(job)
	r.k = choice.k
	if job.Has(longerTask(0)) {
		choice.modes[r.k] = s.combine(job, longerTask)
	}
	if job.Err() != nil {
		return nil, job.Err()
	}
	r.modes = choice.modes[r.k]
	r.addChoice(choice)
	r.measure("k", float64(r.k))
	r.measure("clusters", float64(r.mode().Occupied))
	r.measure("log_likelihood", r.mode().LogLikelihood)
	r.measure("modes", float64(len(r.modes)))
	r.measure("thin", float64(r.mode().Chains[0].Thin))
	r.addMembership()
	r.addParameters()
	r.addModes()
	r.addDiversity()
	r.addGeography(job.Seed())
	for _, modes := range choice.modes {
		if modes != nil {
			r.addQMatrices(modes)
		}
	}
	r.out.File("q/membership.Q", qMatrix(r.mode().Membership)).File("q/individuals.txt", idList(r.ids))
	l := stage.Unpack[layout](job, layoutInput)
	fit := r.metrics.Table().Set(modelAttribute, string(l.Model)).Set(frequenciesAttribute, l.frequencies())
	return r.out.Table(stage.FitTable, fit), nil
}

// Attributes of the fit table, which say what was settled on.
const (
	modelAttribute       = "model"
	frequenciesAttribute = "frequencies"
)

func (r *result) read(job *stage.Job) {
	individuals := job.Data(individualsInput)
	r.data.Genotypes, r.ids = individuals.Genotypes(), individuals.IDs()
	if r.Group != "" {
		r.groups = individuals.Texts(r.Group)
	}
	if individuals.Has("x") && individuals.Has("y") {
		ys := individuals.Numbers("y")
		for i, x := range individuals.Numbers("x") {
			r.data.Points = append(r.data.Points, geom.Point{X: x, Y: ys[i]})
		}
		r.unit = individuals.Need("x").Unit
	}
}

func (r *result) addParameters() {
	draws, thin := r.mode().Draws(), r.mode().Chains[0].Thin
	parameters := stage.Summarise(draws, nil)
	r.out.Table(stage.ParametersTable, parameters.Table()).Table(stage.DrawsTable, stage.Draws(draws, nil))
	r.out.Diagnose(parameters, fmt.Sprintf("set `thin` to %d or more, from %d, to make the chains longer", 4*thin, thin))
	if occupied := r.mode().Occupied; occupied < r.k && r.K != nil {
		r.out.Warn("empty_clusters", "The individuals fill only %d of the %d clusters, so the data support fewer than were asked for. "+
			"Give `max_k` in place of `k` to have the number chosen.", occupied, r.k)
	}
}

// addModes reports rival solutions apart.
func (r *result) addModes() {
	chains := slice.Map(r.modes, func(m model.Mode) string {
		return report.List(slice.Map(m.Runs, func(run int) string { return strconv.Itoa(run + 1) }))
	})
	differences := slice.Map(r.modes, func(m model.Mode) float64 {
		differ := 0.0
		for i, k := range m.Assignments {
			if k != r.mode().Assignments[i] {
				differ++
			}
		}
		return differ / float64(len(r.ids))
	})
	r.out.Table("modes", table.New(
		table.Ints("mode", counting(len(r.modes))), table.Texts("chains", chains),
		tabulate.Floats("log_likelihood", r.modes, func(m model.Mode) float64 { return m.LogLikelihood }),
		table.Ints("occupied", slice.Map(r.modes, func(m model.Mode) int { return m.Occupied })), table.Floats("reassigned", differences),
	))
	if len(r.modes) == 1 {
		return
	}
	r.out.Table("rival_membership", r.rivalMembership())
	note := r.out.Warn
	if len(r.mode().Runs) == 1 {
		note = r.out.Fail // nothing confirms the best solution
	}
	note("rival_modes", "The chains found %d different ways to form %d clusters. The results show the one of highest likelihood, found by %d of %d chains; "+
		"the next is %s lower in log-likelihood and moves %s of the individuals. See the tables `modes` and `rival_membership`, and raise `chains` to see which recur.",
		len(r.modes), r.k, len(r.mode().Runs), r.Chains, report.Number(math.Round(10*(r.mode().LogLikelihood-r.modes[1].LogLikelihood))/10), report.Percent(differences[1]))
}

// counting returns 1 to n.
func counting(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i + 1
	}
	return numbers
}
