// Package residual is a stationary Gaussian field on a grid whose standard
// deviation and range can be sampled along with it.
package residual

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/special"
	"understory/models/regeneration/internal/space"
)

// Field is a sum of cosine waves over a padded grid, with the spectrum of the
// covariance exp(−h/range) (Solin and Särkkä 2020), and a share of noise in each
// cell. Were it smoother than the clumps, a sampled covariate would be made to supply the smallest.
//
// The waves' amplitudes are space.Centred. The data pull on the field plus the trend that it is added to,
// so a wave's own pull is B − I·c, where c is its amplitude in the trend. No ridge then forms between the two.
type Field struct {
	across, up  axis
	frequencies []float64 // squared, by wave
	inside      []float64 // by wave: its weight in the variance far from the edges (the trapezoid rule)
	insideTotal float64
	information float64

	shape                    Shape
	x                        []float64
	pulls                    []float64 // B − I·c
	powers, slopes           []float64 // the smooth part's spectrum, and the derivative of its log in LogRange
	weights                  []float64 // s/sd
	gains                    []float64 // 1/√(1 + I·s²)
	standard                 []float64 // amplitude/s
	amplitudes, trend, mixed dense.Matrix
	scores                   dense.Matrix // the gradient in the amplitudes
}

// axis holds, as [cell][wave], the waves along one side of the grid and the weights that find their amplitudes.
type axis struct{ waves, analysis dense.Matrix }

// Shape holds the field's three coordinates, or derivatives in them. The sign of SD is immaterial.
type Shape struct{ SD, LogRange, LogitNoise float64 }

// New prepares a field for a grid in which a number of points were counted.
func New(grid geom.Grid, points int) *Field {
	across, fx := waves(grid.Cols, grid.CellX)
	up, fy := waves(grid.Rows, grid.CellY)
	n := len(fx) * len(fy)
	f := &Field{
		across: across, up: up, information: 0.5 * float64(points),
		powers: make([]float64, n), weights: make([]float64, n), slopes: make([]float64, n), gains: make([]float64, n),
		standard: make([]float64, n), trend: dense.New(len(fy), len(fx)), amplitudes: dense.New(len(fy), len(fx)), mixed: dense.New(len(fy), grid.Cols),
		pulls: make([]float64, n), scores: dense.New(len(fy), len(fx)),
	}
	for row, y := range fy {
		for col, x := range fx {
			f.frequencies = append(f.frequencies, x*x+y*y)
			f.inside = append(f.inside, float64(min(row+1, 2)*min(col+1, 2))/4)
			f.insideTotal += f.inside[len(f.inside)-1]
		}
	}
	return f
}

// waves returns cosines of mean square 1, padded so that their reflection at the ends falls outside the grid.
// The analysis takes the padding to repeat the cell at its end.
func waves(cells int, size float64) (axis, []float64) {
	padding := (cells + 7) / 8
	n := cells + 2*padding
	a, frequencies := axis{dense.New(cells, n), dense.New(cells, n)}, make([]float64, n)
	for k := range frequencies {
		frequencies[k] = math.Pi * float64(k) / (float64(n) * size)
		for i := range n {
			value := math.Sqrt(float64(min(k+1, 2))) * math.Cos(frequencies[k]*size*(float64(i)+0.5))
			cell := min(max(i-padding, 0), cells-1)
			if a.analysis.Row(cell)[k] += value / float64(n); cell == i-padding {
				a.waves.Set(cell, k, value)
			}
		}
	}
	return a, frequencies
}

// compose sets values to up·amplitudes·acrossᵀ.
func (f *Field) compose(values []float64, up, amplitudes, across dense.Matrix) {
	dense.MulTransposedB(f.mixed, 1, amplitudes, across, 0)
	dense.Mul(dense.From(up.Rows, across.Rows, values), 1, up, f.mixed, 0)
}

// decompose is its transpose.
func (f *Field) decompose(amplitudes, up dense.Matrix, values []float64, across dense.Matrix) {
	dense.MulTransposedA(f.mixed, 1, up, dense.From(up.Rows, across.Rows, values), 0)
	dense.Mul(amplitudes, 1, f.mixed, across, 0)
}

// informed returns I. It is zero for the constant wave, which the overall scale absorbs.
func (f *Field) informed(wave int) float64 { return f.information * float64(min(wave, 1)) }

// Dim returns the number of waves.
func (f *Field) Dim() int { return len(f.frequencies) }

// Set fills values with the field, and returns the log prior density of x.
// The pulls and the trend, by cell, only change which x gives which field. The trend is nil at every call or at none.
func (f *Field) Set(shape Shape, x, pulls, trend, values []float64) (logPrior float64) {
	if f.shape, f.x = shape, x; trend != nil {
		f.decompose(f.trend, f.up.analysis, trend, f.across.analysis)
	}
	stretch, total, meanSlope := math.Exp(2*shape.LogRange), 0.0, 0.0
	for k, frequency := range f.frequencies {
		u := 1 / (1 + stretch*frequency)
		power, slope := u*math.Sqrt(u), 3*(u-1)
		f.powers[k], f.slopes[k] = power, slope
		total, meanSlope = total+f.inside[k]*power, meanSlope+f.inside[k]*power*slope
	}
	noise := special.Logistic(shape.LogitNoise)
	norm, white, product := (1-noise)/total, noise/f.insideTotal, 1.0
	meanSlope /= total
	for k := range f.weights {
		f.powers[k], f.slopes[k] = f.powers[k]*norm, f.slopes[k]-meanSlope
		f.weights[k] = math.Sqrt(f.powers[k] + white)
		s := shape.SD * f.weights[k]
		f.pulls[k] = pulls[k] - f.informed(k)*f.trend.Data[k]
		u, gain := space.Standard(x[k], s, f.informed(k), f.pulls[k])
		f.gains[k], f.standard[k], f.amplitudes.Data[k] = gain, u, s*u
		logPrior -= u * u / 2
		if product *= gain; product < 1e-200 {
			logPrior, product = logPrior+math.Log(product), 1
		}
	}
	f.compose(values, f.up.waves, f.amplitudes, f.across.waves)
	return logPrior + math.Log(product)
}

// Pull takes a gradient in the values last Set, adds that of the log prior, and
// adds the result to the gradient in x. It fills byTrend, unless nil, and returns the derivatives in the shape.
func (f *Field) Pull(byValue, byX, byTrend []float64) (by Shape) {
	f.decompose(f.scores, f.up.waves, byValue, f.across.waves)
	var byWhite, bySmooth float64
	for k, score := range f.scores.Data {
		s, gain, u := f.shape.SD*f.weights[k], f.gains[k], f.standard[k]
		byU := score*s - u
		byX[k] += byU * gain
		f.amplitudes.Data[k] = -byU * f.informed(k) * gain * gain * s // in c
		byS := score*u + space.ByScale(byU, f.x[k], s, f.informed(k), f.pulls[k], gain)
		byPower := byS / f.weights[k] // times 2/sd
		by.SD, by.LogRange = by.SD+byS*f.weights[k], by.LogRange+byPower*f.powers[k]*f.slopes[k]
		byWhite, bySmooth = byWhite+byPower, bySmooth+byPower*f.powers[k]
	}
	if byTrend != nil {
		f.compose(byTrend, f.up.analysis, f.amplitudes, f.across.analysis)
	}
	noise := special.Logistic(f.shape.LogitNoise)
	by.LogRange *= f.shape.SD / 2
	by.LogitNoise = f.shape.SD / 2 * noise * (byWhite*(1-noise)/f.insideTotal - bySmooth)
	return by
}

// GuessPull returns a wave's B, as the gradient last Pulled suggests it, and s·g.
func (f *Field) GuessPull(wave int) (pull, shift float64) {
	s := f.shape.SD * f.weights[wave]
	return f.scores.Data[wave] + f.informed(wave)*(f.trend.Data[wave]+s*f.standard[wave]), s * f.gains[wave]
}
