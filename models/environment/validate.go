package environment

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/chain"
	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/random"
)

// ValidationInput is the role that errors give the table behind held-out Data.
const ValidationInput = "validation"

// Prediction sets an observation that the model never saw beside its predictive
// law, noise included. Numbers are on the modelled scale: logarithms if Variable.Log.
type Prediction struct {
	Variable, Row int
	Observed      float64 // for classes, the index of the level

	Mean, SD, Q10, Q90, CRPS float64
	// Covered is 1 if the observation lies in the central 80% interval. A count on
	// the edge is covered by the share of its probability that lies inside.
	Covered float64
	// Untransformed is the predictive mean in the variable's own units.
	Untransformed float64

	Class         int // as in Layer
	Probabilities []float64
}

// CheckHeldOut refuses data that Predict would refuse.
func (m *Model) CheckHeldOut(held Data) error {
	return checkValues(m.config.Variables, held, ValidationInput)
}

// Predict forecasts every observation of held from the fitted data alone. A
// held-out value at a fitted site that lacks that variable counts as part of
// that sample, whose other measurements then tell of its noise too.
func (p *Posterior) Predict(ctx context.Context, held Data, seed uint64) ([]Prediction, error) {
	m := p.model
	if err := m.CheckHeldOut(held); err != nil {
		return nil, err
	}
	draws, stream := p.draws(statesInAll), random.New(seed)
	var all []Prediction
	for index, v := range m.variables {
		predictions, request := m.holdOut(index, held)
		request.draws = draws
		r := m.newReader(index, draws, 0)
		if v.Family == Nominal { // whose probabilities are simulated, and would be penalised for their noise
			r = m.newReader(index, slices.Repeat(draws, 8), 0)
		}
		err := m.krige(chain.Unwatched(ctx), request, func(f forecast) {
			switch prediction := &predictions[f.target]; v.Family {
			case Gaussian:
				r.predictMeasurement(f, prediction)
			case Poisson:
				r.predictCount(f, held.exposure(index, prediction.Row), stream, prediction)
			default:
				prediction.Class = r.classify(f)
				prediction.Probabilities = slices.Clone(r.mean)
			}
		})
		if err != nil {
			return nil, err
		}
		all = append(all, predictions...)
	}
	return all, nil
}

// holdOut lists one variable's observations as targets.
func (m *Model) holdOut(index int, held Data) ([]Prediction, kriging) {
	v, open := &m.variables[index], m.samplesLacking(index)
	request := kriging{fields: everyField[v.first:][:v.fields]}
	var predictions []Prediction
	var rows []int
	for row, value := range held.Values[index] {
		if math.IsNaN(value) {
			continue
		}
		node := field.Node{Point: held.Sites[row]}
		if v.noisy() {
			if node.Sample = open[node.Point]; node.Sample == 0 {
				node.Sample = len(m.samples) + 1
			}
		}
		request.targets, rows = append(request.targets, node), append(rows, row)
		predictions = append(predictions, Prediction{Variable: index, Row: row, Observed: v.latent(value)})
	}
	request.covariates = held.Take(rows).Covariates
	return predictions, request
}

// samplesLacking finds, by place, a sample in which a variable was not seen.
func (m *Model) samplesLacking(index int) map[geom.Point]int {
	has, open := make([]bool, len(m.samples)+1), map[geom.Point]int{}
	for row, sample := range m.samples {
		has[sample] = has[sample] || !math.IsNaN(m.data.Values[index][row])
	}
	for row, sample := range slices.Backward(m.samples) {
		if !has[sample] {
			open[m.data.Sites[row]] = sample
		}
	}
	return open
}

func (r *reader) predictMeasurement(f forecast, p *Prediction) {
	law := &r.latent
	f.marginals(0, law)
	p.Mean, p.SD = law.moments()
	p.Q10, p.Q90, p.CRPS, p.Untransformed = law.quantile(0.1), law.quantile(0.9), law.crps(p.Observed), p.Mean
	if p.Observed >= p.Q10 && p.Observed <= p.Q90 {
		p.Covered = 1
	}
	if r.Log {
		p.Untransformed, _ = law.exponentialMoments()
	}
}

func (r *reader) predictCount(f forecast, exposure float64, stream *random.Stream, p *Prediction) {
	const simulated = 4000
	law := &r.latent
	f.marginals(0, law)
	counts := make([]float64, simulated)
	for i := range counts {
		d := i % len(law.mean)
		counts[i] = drawCount(exposure*math.Exp(stream.Normal(law.mean[d], law.sd[d])), stream)
	}
	slices.Sort(counts)
	rate, rateSD := law.exponentialMoments()
	p.Mean, p.SD, p.Untransformed = exposure*rate, math.Sqrt(exposure*rate+square(exposure*rateSD)), exposure*rate
	p.Q10, p.Q90 = stat.Quantile(0.1, stat.Empirical, counts, nil), stat.Quantile(0.9, stat.Empirical, counts, nil)
	for i, count := range counts {
		p.CRPS += (math.Abs(count-p.Observed) - count*float64(2*i+1-simulated)/simulated) / simulated
	}
	first, _ := slices.BinarySearch(counts, p.Observed)
	last, _ := slices.BinarySearch(counts, p.Observed+1)
	if low, high := float64(first)/simulated, float64(last)/simulated; high > low {
		p.Covered = max(0, min(high, 0.9)-max(low, 0.1)) / (high - low)
	} else if low >= 0.1 && low <= 0.9 {
		p.Covered = 1
	}
}

func drawCount(mean float64, stream *random.Stream) float64 {
	return float64(stream.Poisson(min(mean, random.MaxPoissonMean)))
}

// Score is one measure of a variable's predictions.
type Score struct {
	Variable int
	Metric   string
	Value    float64
}

// Scores averages predictions by variable. The metrics are listed in docs/environment.md.
func Scores(variables []Variable, predictions []Prediction) []Score {
	var scores []Score
	for index, v := range variables {
		own := slices.DeleteFunc(slices.Clone(predictions), func(p Prediction) bool { return p.Variable != index })
		if len(own) == 0 {
			continue
		}
		mean := func(of func(Prediction) float64) (sum float64) {
			for _, p := range own {
				sum += of(p)
			}
			return sum / float64(len(own))
		}
		add := func(metric string, value float64) { scores = append(scores, Score{index, metric, value}) }
		add("sites", float64(len(own)))
		if v.classes() {
			add("accuracy", mean(Prediction.correct))
			add("brier", mean(Prediction.brier))
			continue
		}
		add("rmse", math.Sqrt(mean(func(p Prediction) float64 { return square(p.Mean - p.Observed) })))
		add("bias", mean(func(p Prediction) float64 { return p.Mean - p.Observed }))
		add("rmev", math.Sqrt(mean(func(p Prediction) float64 { return p.SD * p.SD })))
		add("coverage80", mean(func(p Prediction) float64 { return p.Covered }))
		add("crps", mean(func(p Prediction) float64 { return p.CRPS }))
		if v.Log {
			add("rmse_untransformed", math.Sqrt(mean(func(p Prediction) float64 { return square(p.Untransformed - math.Exp(p.Observed)) })))
			add("bias_untransformed", mean(func(p Prediction) float64 { return p.Untransformed - math.Exp(p.Observed) }))
		}
	}
	return scores
}

func (p Prediction) correct() float64 {
	if p.Class == int(p.Observed) {
		return 1
	}
	return 0
}

func (p Prediction) brier() float64 {
	sum := 1 - 2*p.Probabilities[int(p.Observed)]
	for _, chance := range p.Probabilities {
		sum += chance * chance
	}
	return sum
}
