package kernel

import (
	"math"

	"understory/internal/dense"
	"understory/internal/special"
)

// Distances holds positive distances with their logarithms.
type Distances struct{ R, LogR []float64 }

// Add appends a distance.
func (d *Distances) Add(r float64) {
	d.R, d.LogR = append(d.R, r), append(d.LogR, math.Log(r))
}

// Slice views distances from to to, exclusive.
func (d Distances) Slice(from, to int) Distances { return Distances{d.R[from:to], d.LogR[from:to]} }

// Values holds numbers that depend on a kernel, with their derivatives in its
// two coordinates. Shape stays zero for a family without one.
type Values struct{ Value, Size, Shape []float64 }

// NewValues returns n zeros.
func NewValues(n int) Values {
	return Values{make([]float64, n), make([]float64, n), make([]float64, n)}
}

// Slice views values from to to, exclusive.
func (v Values) Slice(from, to int) Values {
	return Values{v.Value[from:to], v.Size[from:to], v.Shape[from:to]}
}

// Density fills out with the density in the plane at each distance.
func (k Kernel) Density(d Distances, out Values) {
	out = out.Slice(0, len(d.R))
	switch k.Family {
	case Gaussian:
		k.gaussian(d.R, out)
	case Exponential:
		k.exponential(d.R, out)
	case Power, Weibull:
		k.stretched(d.LogR, out)
	case TwoDT:
		k.student(d.R, out)
	case LogNormal:
		k.logNormal(d.LogR, out)
	}
	dense.Exp(out.Value, out.Value)
	if k.Family.HasShape() {
		// b moves a too, since the mean of log r is held.
		const h = 1e-5
		b, growth := k.Shape, k.Shape-k.Family.LeastShape()
		drift := (k.Family.meanLog(b*(1+h)) - k.Family.meanLog(b*(1-h))) / (2 * h * b)
		for i, g := range out.Value {
			out.Shape[i] = g * growth * (out.Shape[i] - drift*out.Size[i])
		}
	}
	size := out.Size[:len(out.Value)]
	for i, g := range out.Value {
		size[i] *= g
	}
}

// Each family below writes log g, and its derivatives in log a and in b.

func (k Kernel) gaussian(distances []float64, out Values) {
	rate, peak := math.Exp(-2*k.LogScale), -2*k.LogScale-math.Log(math.Pi)
	value, size := out.Value[:len(distances)], out.Size[:len(distances)]
	for i, r := range distances {
		s2 := r * r * rate
		value[i], size[i] = peak-s2, 2*s2-2
	}
}

func (k Kernel) exponential(distances []float64, out Values) {
	rate, peak := math.Exp(-k.LogScale), -2*k.LogScale-special.LogTwoPi
	value, size := out.Value[:len(distances)], out.Size[:len(distances)]
	for i, r := range distances {
		value[i], size[i] = peak-r*rate, r*rate-2
	}
}

func (k Kernel) stretched(logR []float64, out Values) {
	b := k.Shape
	peak, peakSlope := math.Log(b)-2*k.LogScale-special.LogTwoPi, 1/b
	power, powerSlope := b-2, 1.0 // of the factor s^(b−2) in a Weibull kernel
	if k.Family == Power {
		peak -= special.LogGamma(2 / b)
		peakSlope += 2 * special.Digamma(2/b) / (b * b)
		power, powerSlope = 0, 0
	}
	for i, t := range logR {
		out.Size[i] = min(b*(t-k.LogScale), 600)
	}
	dense.Exp(out.Size, out.Size)
	for i, t := range logR {
		t -= k.LogScale
		sb := out.Size[i]
		out.Value[i], out.Size[i], out.Shape[i] = peak+power*t-sb, b*sb-power-2, peakSlope+(powerSlope-sb)*t
	}
}

func (k Kernel) student(distances []float64, out Values) {
	b, rate := k.Shape, math.Exp(-2*k.LogScale)
	peak := math.Log(b/math.Pi) - 2*k.LogScale
	for i, r := range distances {
		s2 := r * r * rate
		log := math.Log(1 + s2)
		out.Value[i], out.Size[i], out.Shape[i] = peak-(b+1)*log, 2*(b+1)*s2/(1+s2)-2, 1/b-log
	}
}

func (k Kernel) logNormal(logR []float64, out Values) {
	inverse := 1 / k.Shape
	peak := math.Log(inverse) - 1.5*special.LogTwoPi
	for i, t := range logR {
		z := (t - k.LogScale) * inverse
		out.Value[i], out.Size[i], out.Shape[i] = peak-2*t-z*z/2, z*inverse, (z*z-1)*inverse
	}
}

// Tails fills out with the share that goes beyond each distance.
func (k Kernel) Tails(d Distances, out Values) {
	k.Density(d, out)
	for i, r := range d.R {
		out.Size[i] = 2 * math.Pi * r * r * out.Value[i]
		out.Value[i] = k.Tail(d.LogR[i])
	}
	if !k.Family.HasShape() {
		return
	}
	// The incomplete gamma function has no closed derivative in its order.
	const h = 1e-5
	above, below := New(k.Family, k.size, k.free+h), New(k.Family, k.size, k.free-h)
	for i, t := range d.LogR {
		out.Shape[i] = (above.Tail(t) - below.Tail(t)) / (2 * h)
	}
}
