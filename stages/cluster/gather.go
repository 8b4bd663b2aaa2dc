package cluster

import (
	"context"
	"math"
	"strconv"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	model "understory/models/cluster"
	"understory/stages/stage"
)

type gathering struct {
	K         *int   `json:"k"`
	MaxK      int    `json:"max_k"`
	ChooseK   string `json:"choose_k"`
	Chains    int    `json:"chains"`
	Folds     int    `json:"folds"`
	Group     string `json:"group"`
	Admixture bool   `json:"admixture"`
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
	if s.K != nil {
		r.k = *s.K
	} else {
		r.choose(job)
	}
	if r.modes = r.combine(job, r.k); job.Err() != nil {
		return nil, job.Err()
	}
	r.measure("k", float64(r.k))
	r.measure("clusters", float64(r.mode().Occupied))
	r.measure("log_likelihood", r.mode().LogLikelihood)
	r.measure("modes", float64(len(r.modes)))
	r.addMembership()
	r.addParameters()
	r.addModes()
	r.addDiversity()
	r.addGeography(job.Seed())
	r.addQMatrices(r.modes)
	r.out.File("q/membership.Q", qMatrix(r.mode().Membership)).File("q/individuals.txt", idList(r.ids))
	fit := r.metrics.Table().Set(modelAttribute, string(stage.Unpack[layout](job, layoutInput).Model))
	return r.out.Table(stage.FitTable, fit), nil
}

// modelAttribute, on the fit table, names the model that was settled on.
const modelAttribute = "model"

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

// combine reads the chains at one number of clusters. It returns nil if the job has failed.
func (r *result) combine(job *stage.Job, k int) []model.Mode {
	chains := make([]model.Chain, r.Chains)
	for c := range chains {
		chains[c] = stage.Unpack[model.Chain](job, chainTask(k, c))
	}
	if job.Err() != nil {
		return nil
	}
	return model.Combine(chains)
}

// choose compares the numbers of clusters, and picks one.
func (r *result) choose(job *stage.Job) {
	var ks, occupied, modeCounts []int
	var likelihoods []float64
	var scores [][]float64
	var widest model.Mode
	for k := 1; k <= r.MaxK; k++ {
		modes := r.combine(job, k)
		if scores = append(scores, r.heldOut(job, k)); job.Err() != nil {
			return
		}
		r.addQMatrices(modes)
		widest = modes[0]
		ks, occupied, modeCounts = append(ks, k), append(occupied, widest.Occupied), append(modeCounts, len(modes))
		likelihoods = append(likelihoods, widest.LogLikelihood)
	}
	if job.Has(emptyingTask) {
		widest = model.Combine([]model.Chain{stage.Unpack[model.Chain](job, emptyingTask)})[0]
	}
	predictive, comparisons := model.Choose(scores)
	r.k = predictive
	r.measure("k_held_out", float64(predictive))
	if !r.Admixture {
		r.measure("k_emptying", float64(widest.Occupied))
		if r.ChooseK == byEmptying {
			r.k = widest.Occupied
		}
	}
	r.out.Table("choice", table.New(
		table.Ints("k", ks),
		floats("held_out", comparisons, func(c model.Comparison) float64 { return c.Score }),
		floats("shortfall", comparisons, func(c model.Comparison) float64 { return c.Shortfall }),
		floats("shortfall_se", comparisons, func(c model.Comparison) float64 { return c.SE }),
		table.Floats("log_likelihood", likelihoods), table.Ints("occupied", occupied), table.Ints("modes", modeCounts),
		table.Bools("chosen", each(ks, func(k int) bool { return k == r.k })),
	))
	if r.k == r.MaxK && r.k > 1 {
		r.out.Warn("k_at_limit", "The data favour %d clusters, the most that were tried, so there may be more. Raise `max_k`: what has been fitted is kept. "+
			"If the number keeps rising, the structure is nested or gradual, and no one number is right.", r.k)
	}
}

func (r *result) heldOut(job *stage.Job, k int) []float64 {
	scores := make([]float64, len(r.ids))
	for fold := range r.Folds {
		for i, score := range stage.Unpack[[]float64](job, foldTask(k, fold)) {
			scores[i] += score
		}
	}
	return scores
}

func (r *result) addParameters() {
	draws := r.mode().Draws()
	parameters := stage.Summarise(draws, nil)
	r.out.Table(stage.ParametersTable, parameters.Table()).Table(stage.DrawsTable, stage.Draws(draws, nil))
	r.out.Diagnose(parameters, "raise `draws` and `warmup`, or `thin`")
	if occupied := r.mode().Occupied; occupied < r.k && r.K != nil {
		r.out.Warn("empty_clusters", "Only %d of the %d clusters %s anybody's likeliest, so the data support fewer than were asked for. Give `max_k` in place of `k` to have the number chosen.",
			occupied, r.k, map[bool]string{true: "is", false: "are"}[occupied == 1])
	}
}

// addModes reports rival solutions apart.
func (r *result) addModes() {
	chains := each(r.modes, func(m model.Mode) string {
		return report.List(each(m.Runs, func(run int) string { return strconv.Itoa(run + 1) }))
	})
	differences := each(r.modes, func(m model.Mode) float64 {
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
		floats("log_likelihood", r.modes, func(m model.Mode) float64 { return m.LogLikelihood }),
		table.Ints("occupied", each(r.modes, func(m model.Mode) int { return m.Occupied })), table.Floats("reassigned", differences),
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

func each[T, R any](values []T, of func(T) R) []R {
	results := make([]R, len(values))
	for i, v := range values {
		results[i] = of(v)
	}
	return results
}

func floats[T any](name string, values []T, of func(T) float64) *table.Column {
	return table.Floats(name, each(values, of))
}

// counting returns 1 to n.
func counting(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i + 1
	}
	return numbers
}
