package environment

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// step is one latent node of the sequential form. Given its law N(mean, sd²)
// from the nodes before it, a standard normal score picks its value from
// (nearly) its law given its own observation too, and the weight is what that
// observation adds to the density. Moving the parameters with the scores held
// fixed therefore carries the latent values along, and never breaks a constraint.
type step struct {
	innovation float64 // (value − mean)/sd
	// The weight is chance·exp(logWeight), the score's own density included.
	chance, logWeight float64
	ofValue, ofWeight slopes // the latter of the weight's logarithm
}

// slopes are derivatives. Those in the mean follow, since moving the mean and
// both bounds together moves the value with them and leaves the weight alone.
type slopes struct{ score, sd, low, high float64 }

// truncated is the step of a utility that lies between two bounds, given in sds
// from its mean: the transform of the Geweke–Hajivassiliou–Keane simulator,
//
//	Φ(innovation) = (1 − Φ(score))·Φ(low) + Φ(score)·Φ(high).
func (s *step) truncated(score, low, high, sd float64) {
	share, rest, atScore := normalParts(score)
	belowLow, aboveLow, atLow := normalParts(low)
	belowHigh, aboveHigh, atHigh := normalParts(high)
	s.chance, s.logWeight = belowHigh-belowLow, -score*score/2
	if low > 0 {
		s.chance = aboveLow - aboveHigh
	}
	below, above := rest*belowLow+share*belowHigh, rest*aboveLow+share*aboveHigh
	if !(min(below, above, s.chance) > 1e-150) {
		s.chance = 0
		return
	}
	if s.innovation = mathext.NormalQuantile(min(below, above)); above < below {
		s.innovation = -s.innovation
	}
	perDensity := math.Exp(s.innovation*s.innovation/2) * sqrtTwoPi
	s.ofValue = slopes{score: sd * atScore * s.chance * perDensity, sd: s.innovation, low: rest * atLow * perDensity, high: share * atHigh * perDensity}
	perChance := 1 / (s.chance * sd)
	s.ofWeight = slopes{score: -score, low: -atLow * perChance, high: atHigh * perChance}
	if atLow > 0 {
		s.ofValue.sd -= s.ofValue.low * low
		s.ofWeight.sd -= s.ofWeight.low * low
	}
	if atHigh > 0 {
		s.ofValue.sd -= s.ofValue.high * high
		s.ofWeight.sd -= s.ofWeight.high * high
	}
}

const sqrtTwoPi = math.Sqrt2 * math.SqrtPi

// normalParts returns Φ(z), 1 − Φ(z) and φ(z), each accurate in the tails.
func normalParts(z float64) (below, above, density float64) {
	tail := 0.0
	if math.Abs(z) < 37 {
		tail, density = math.Erfc(math.Abs(z)/math.Sqrt2)/2, math.Exp(-z*z/2)/sqrtTwoPi
	}
	if z < 0 {
		return tail, 1 - tail, density
	}
	return 1 - tail, tail, density
}

// counted is the step of a count whose log rate has the given mean. The score
// is scaled by the Laplace approximation, whose mode has a closed form:
//
//	mode = logRate + sd²·count − ω,   variance = sd²/(1 + ω),   ω + log ω = log sd² + logRate + sd²·count.
//
// The log rate is the mean less a bound, so its slopes are filed under low.
func (s *step) counted(score, logRate, sd, count float64) {
	omega := wrightOmega(2*math.Log(sd) + logRate + sd*sd*count)
	shrink := 1 / math.Sqrt(1+omega)
	e := sd*count - omega/sd + score*shrink
	eta := logRate + sd*e
	rate := math.Exp(eta)
	s.innovation, s.chance, s.logWeight = e, shrink, count*eta-rate-e*e/2

	dOmega, inSD := omega*shrink*shrink, 2/sd+2*sd*count
	dInnovation, dLogShrink := -dOmega*(1/sd+score*shrink*shrink*shrink/2), -dOmega*shrink*shrink/2
	eInSD := count + omega/(sd*sd) + dInnovation*inSD
	excess := count - rate
	inE := excess*sd - e
	s.ofValue = slopes{score: sd * shrink, sd: e + sd*eInSD, low: -sd * dInnovation}
	s.ofWeight = slopes{score: inE * shrink, sd: excess*e + inE*eInSD + dLogShrink*inSD, low: -(excess + inE*dInnovation + dLogShrink)}
}

// wrightOmega solves ω + log ω = t by the iteration of Fritsch, Shafer and
// Crowley (1973), whose error falls to its fourth power at each step.
func wrightOmega(t float64) float64 {
	if t < -36 {
		return math.Exp(t)
	}
	var w float64
	if t > 1.5 {
		w = t - math.Log(t)*(1-1/t)
	} else {
		x := math.Exp(t)
		w = x * (1 + x/3) / (1 + 1.25*x + x*x/8)
	}
	for range 2 {
		r := t - w - math.Log(w)
		q := (1 + w) * (1 + w + 2*r/3)
		w *= 1 + r/(1+w)*(q-r/2)/(q-r)
	}
	return w
}
