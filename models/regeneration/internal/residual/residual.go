// Package residual is a stationary Gaussian field on a grid whose standard
// deviation and range can be sampled along with it.
package residual

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/special"
)

// Field is a sum of cosine waves over a padded grid, with the spectrum of the
// covariance exp(−h/range) (Solin and Särkkä 2020), and a share of noise in each
// cell. Were it smoother than the clumps, a sampled covariate would be made to supply the smallest.
//
// A wave's amplitude is x·s/√(1 + I·s²), where s is its prior sd and I the
// information that the data hold on it. So x is near a standard normal in the
// posterior whether the data pin the wave down or not, and no funnel forms
// between it and s.
type Field struct {
	across, up  dense.Matrix // [cell][wave], along each axis
	frequencies []float64    // squared, by wave
	inside      []float64    // by wave: its weight in the variance far from the edges (the trapezoid rule)
	insideTotal float64
	information float64

	shape             Shape
	x                 []float64
	powers, slopes    []float64 // the smooth part's spectrum, and the derivative of its log in LogRange
	weights           []float64 // s/sd
	gains             []float64 // 1/√(1 + I·s²)
	amplitudes, mixed dense.Matrix
}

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
		amplitudes: dense.New(len(fy), len(fx)), mixed: dense.New(len(fy), grid.Cols),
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

// Set fills values with the field, and returns the log prior density of x.
func (f *Field) Set(shape Shape, x, values []float64) (logPrior float64) {
	f.shape, f.x = shape, x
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
// adds the result to the gradient in x. It returns the derivatives in the shape.
func (f *Field) Pull(byValue, byX []float64) (by Shape) {
	dense.MulTransposedA(f.mixed, 1, f.up, dense.From(f.up.Rows, f.across.Rows, byValue), 0)
	dense.Mul(f.amplitudes, 1, f.mixed, f.across, 0)
	var byWhite, bySmooth float64
	for k, pull := range f.amplitudes.Data {
		x, s, gain := f.x[k], f.shape.SD*f.weights[k], f.gains[k]
		squared := gain * gain
		byX[k] += pull*s*gain - x*squared
		byS := pull*x*gain*squared + f.informed(k)*s*squared*(x*x*squared-1)
		byPower := byS / f.weights[k] // times 2/sd
		by.SD, by.LogRange = by.SD+byS*f.weights[k], by.LogRange+byPower*f.powers[k]*f.slopes[k]
		byWhite, bySmooth = byWhite+byPower, bySmooth+byPower*f.powers[k]
	}
	noise := special.Logistic(f.shape.LogitNoise)
	by.LogRange *= f.shape.SD / 2
	by.LogitNoise = f.shape.SD / 2 * noise * (byWhite*(1-noise)/f.insideTotal - bySmooth)
	return by
}
