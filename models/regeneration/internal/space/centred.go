package space

import "math"

// Centred holds the coordinates x of many normal effects whose prior sd s is estimated. Each effect is
//
//	s·z,   z = g·(x + s·g·B),   g = 1/√(1 + I·s²)
//
// Were its log-likelihood B·effect − I·effect²/2, x would be a standard normal in the posterior whatever s.
// So the information I removes the funnel between x and s, and the pull B removes the ridge.
// Any I and B give the same posterior. The pulls lie in the same vector, where only warm-up changes them.
type Centred struct {
	Range
	Pulls Range
}

// ReserveCentred appends n effects and their pulls. The prior is left to their owner, and includes the log of each g.
func (s *Space) ReserveCentred(n int) Centred { return Centred{s.Reserve(n), s.Reserve(n)} }

// Standard returns z and g.
func Standard(x, s, information, pull float64) (z, gain float64) {
	gain = 1 / math.Sqrt(1+information*s*s)
	return gain * (x + s*gain*pull), gain
}

// ByScale returns the derivative in s of byZ·z + log g.
func ByScale(byZ, x, s, information, pull, gain float64) float64 {
	squared := gain * gain
	return squared * (byZ*pull*(2*squared-1) - information*s*(1+byZ*gain*x))
}
