package biomass

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/fault"
	"understory/internal/random"
)

// design holds the numeric covariates, centred and made orthonormal over the
// tows. The prior is on the coefficients of these, so that it does not depend
// on units, nor on how a polynomial is written.
type design struct {
	columns []int // in Data.Covariates
	names   []string
	means   []float64
	root    dense.Matrix // the Cholesky factor of their covariance
}

func newDesign(d Data) (*design, error) {
	de := &design{}
	var centred [][]float64
	for i, c := range d.Covariates {
		if len(c.Levels) == 0 {
			values := slices.Clone(d.Tows.Covariates[i])
			if slices.Min(values) == slices.Max(values) {
				return nil, fault.New("%s is the same for every tow", c.Name).Setting("covariates").Fix("remove it")
			}
			de.columns, de.names, de.means = append(de.columns, i), append(de.names, c.Name), append(de.means, centre(values))
			centred = append(centred, values)
		}
	}
	de.root = dense.New(len(centred), len(centred))
	for i, column := range centred {
		row := de.root.Row(i)
		for j := range i + 1 {
			row[j] = dense.Dot(column, centred[j]) / float64(len(column))
		}
		dense.SolveLower(de.root.Block(0, 0, i, i), row[:i])
		left := row[i] - dense.Dot(row[:i], row[:i])
		if !(left > 1e-11*row[i]) {
			return nil, fault.New("%s is a combination of the covariates before it, so their effects cannot be told apart", de.names[i]).
				Setting("covariates").Fix("remove one of them")
		}
		row[i] = math.Sqrt(left)
	}
	return de, nil
}

// rows returns the orthonormal covariates, [covariate][place], of the chosen places.
func (de *design) rows(places Places, chosen []int) dense.Matrix {
	rows, one := dense.New(len(de.columns), len(chosen)), make([]float64, len(de.columns))
	for i, place := range chosen {
		for j, column := range de.columns {
			one[j] = places.Covariates[column][place] - de.means[j]
		}
		dense.SolveLower(de.root, one)
		for j, v := range one {
			rows.Set(j, i, v)
		}
	}
	return rows
}

// regression is the effect of the numeric covariates on each group.
type regression struct {
	effect
	design       *design
	rows         dense.Matrix
	coefficients span
	spread       float64
}

func (r *regression) forward(x, grad []float64) float64 {
	dense.MulVecTransposed(r.values, r.rows, r.coefficients.of(x))
	return r.coefficients.logNormal(x, grad, r.spread)
}

func (r *regression) backward(_, grad []float64) {
	for j := range r.rows.Rows {
		grad[r.coefficients.from+j] += dense.Dot(r.rows.Row(j), r.slopes)
	}
}

// natural returns the coefficients of the covariates as the user gave them.
func (r *regression) natural(x []float64) []float64 {
	coefficients := slices.Clone(r.coefficients.of(x))
	dense.SolveLowerTransposed(r.design.root, coefficients)
	return coefficients
}

func (r *regression) record(x []float64, to recorder) {
	for j, coefficient := range r.natural(x) {
		to.add("effect", Plain, coefficient, r.design.names[j])
	}
}

// origin is the value where every covariate is zero.
func (r *regression) origin(x []float64) float64 { return -dense.Dot(r.natural(x), r.design.means) }

func (r *regression) predictor(places Places) predictor {
	rows := r.design.rows(places, counting(len(places.Covariates[0])))
	return func(x, out []float64, _ *random.Stream) { dense.MulVecTransposed(out, rows, r.coefficients.of(x)) }
}

// factor is the effect of each level of a categorical covariate, or of each
// year, less its mean over the tows.
type factor struct {
	effect
	covariate Covariate
	column    int       // in Data.Covariates; negative for the year
	shares    []float64 // of the tows at each level
	contrasts span      // with the first level
	spread    float64
}

func newFactor(l *layout, c Covariate, column int, level []int, spread float64) *factor {
	f := &factor{newEffect(len(c.Levels)), c, column, make([]float64, len(c.Levels)), l.span(len(c.Levels) - 1), spread}
	for _, i := range level {
		f.shares[i] += 1 / float64(len(level))
	}
	return f
}

func (f *factor) forward(x, grad []float64) float64 {
	f.values[0] = -dense.Dot(f.shares[1:], f.contrasts.of(x))
	for i, contrast := range f.contrasts.of(x) {
		f.values[i+1] = f.values[0] + contrast
	}
	return f.contrasts.logNormal(x, grad, f.spread)
}

func (f *factor) backward(_, grad []float64) {
	total := 0.0
	for _, slope := range f.slopes {
		total += slope
	}
	for i := 1; i < len(f.slopes); i++ {
		grad[f.contrasts.from+i-1] += f.slopes[i] - total*f.shares[i]
	}
}

func (f *factor) record(x []float64, to recorder) {
	for i, contrast := range f.contrasts.of(x) {
		to.add("effect", Plain, contrast, f.covariate.Name+":"+f.covariate.Levels[i+1])
	}
}

func (f *factor) origin([]float64) float64 { return f.values[0] }

func (f *factor) predictor(places Places) predictor {
	return f.lookup(levelsOf(places.Covariates[f.column]))
}

func levelsOf(values []float64) []int {
	levels := make([]int, len(values))
	for i, v := range values {
		levels[i] = int(v)
	}
	return levels
}

// counting returns 0, 1, …, n−1.
func counting(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
