// Package residual is a stationary Gaussian field on a grid whose standard
// deviation and range can be sampled along with it.
package residual

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
)

// Field is a sum of cosine waves over a padded grid, with the spectrum of the
// covariance exp(−h/range) (Solin and Särkkä 2020). Were it smoother than a
// sampled covariate, small clumps would be put down to that covariate.
//
// A wave's amplitude is x·s/√(1 + I·s²), where s is its prior sd and I the
// information that the data hold on it. So x is near a standard normal in the
// posterior whether the data pin the wave down or not, and no funnel forms
// between it and s.
type Field struct {
	across, up  dense.Matrix // [cell][wave], along each axis
	frequencies []float64    // squared, by wave
	inside      []float64    // by wave: its weight in the variance far from the edges (the trapezoid rule)
	information float64

	sd, logRange      float64
	x                 []float64
	weights, slopes   []float64 // s/sd, and the derivative of its log in logRange
	gains             []float64 // 1/√(1 + I·s²)
	amplitudes, mixed dense.Matrix
}

// New prepares a field for a grid in which a number of points were counted.
func New(grid geom.Grid, points int) *Field {
	across, fx := waves(grid.Cols, grid.CellX)
	up, fy := waves(grid.Rows, grid.CellY)
	n := len(fx) * len(fy)
	f := &Field{
		across: across, up: up, information: 0.5 * float64(points),
		weights: make([]float64, n), slopes: make([]float64, n), gains: make([]float64, n),
		amplitudes: dense.New(len(fy), len(fx)), mixed: dense.New(len(fy), grid.Cols),
	}
	for row, y := range fy {
		for col, x := range fx {
			f.frequencies = append(f.frequencies, x*x+y*y)
			f.inside = append(f.inside, float64(min(row+1, 2)*min(col+1, 2))/4)
		}
	}
	return f
}

// waves returns cosines of mean square 1, padded so that their reflection at the ends falls outside the grid.
func waves(cells int, size float64) (dense.Matrix, []float64) {
	padding := (cells + 7) / 8
	n := cells + 2*padding
	basis, frequencies := dense.New(cells, n), make([]float64, n)
	for k := range frequencies {
		frequencies[k] = math.Pi * float64(k) / (float64(n) * size)
		for i := range cells {
			basis.Set(i, k, math.Sqrt(float64(min(k+1, 2)))*math.Cos(frequencies[k]*size*(float64(i+padding)+0.5)))
		}
	}
	return basis, frequencies
}

// informed returns I. It is zero for the constant wave, which the overall scale absorbs.
func (f *Field) informed(wave int) float64 { return f.information * float64(min(wave, 1)) }

// Dim returns the number of waves.
func (f *Field) Dim() int { return len(f.frequencies) }

// Set fills values with the field, and returns the log prior density of x. The
// sign of sd is immaterial.
func (f *Field) Set(sd, logRange float64, x, values []float64) (logPrior float64) {
	f.sd, f.logRange, f.x = sd, logRange, x
	stretch, total, meanSlope := math.Exp(2*logRange), 0.0, 0.0
	for k, frequency := range f.frequencies {
		u := 1 / (1 + stretch*frequency)
		w := math.Sqrt(u * math.Sqrt(u))
		f.weights[k], f.slopes[k] = w, 1.5*(u-1)
		total, meanSlope = total+f.inside[k]*w*w, meanSlope+f.inside[k]*w*w*f.slopes[k]
	}
	norm, product := 1/math.Sqrt(total), 1.0
	for k := range f.weights {
		f.weights[k], f.slopes[k] = f.weights[k]*norm, f.slopes[k]-meanSlope/total
		s := sd * f.weights[k]
		gain := 1 / math.Sqrt(1+f.informed(k)*s*s)
		f.gains[k], f.amplitudes.Data[k] = gain, x[k]*s*gain
		logPrior -= x[k] * x[k] * gain * gain / 2
		if product *= gain; product < 1e-200 {
			logPrior, product = logPrior+math.Log(product), 1
		}
	}
	dense.MulTransposedB(f.mixed, 1, f.amplitudes, f.across, 0)
	dense.Mul(dense.From(f.up.Rows, f.across.Rows, values), 1, f.up, f.mixed, 0)
	return logPrior + math.Log(product)
}

// Pull takes a gradient in the values last Set, adds that of the log prior, and
// adds the result to the gradient in x. It returns the derivatives in sd and logRange.
func (f *Field) Pull(byValue, byX []float64) (bySD, byRange float64) {
	dense.MulTransposedA(f.mixed, 1, f.up, dense.From(f.up.Rows, f.across.Rows, byValue), 0)
	dense.Mul(f.amplitudes, 1, f.mixed, f.across, 0)
	for k, pull := range f.amplitudes.Data {
		x, s, gain := f.x[k], f.sd*f.weights[k], f.gains[k]
		squared := gain * gain
		byX[k] += pull*s*gain - x*squared
		byS := pull*x*gain*squared + f.informed(k)*s*squared*(x*x*squared-1)
		bySD, byRange = bySD+byS*f.weights[k], byRange+byS*s*f.slopes[k]
	}
	return bySD, byRange
}
