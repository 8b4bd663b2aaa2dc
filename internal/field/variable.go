package field

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"understory/internal/special"
)

// Family is the law of an observation given its latent value η.
type Family string

// A binary variable is Ordinal with two levels.
const (
	Gaussian Family = "gaussian" // η plus noise, perhaps on the log scale
	Poisson  Family = "poisson"  // a count of mean exposure·exp(η)
	Ordinal  Family = "ordinal"  // η plus unit noise, cut at thresholds
	Nominal  Family = "nominal"  // the largest of 0 and several η, each plus unit noise
)

// Variable says how an environmental variable follows from latent values. A
// latent value η is a field plus its mean.
type Variable struct {
	Name   string
	Family Family
	Log    bool     // Gaussian: η is the logarithm of the variable
	Levels []string // Ordinal and Nominal
	// First is its first field. A Nominal variable has one for each level after
	// the first; any other has one.
	First      int
	Mean       []float64 // for each of its fields
	Thresholds []float64 // Ordinal: one fewer than the levels, rising from 0
	// Lift is half the variance of the noise on a log scale, which raises the
	// expected measurement above exp(η).
	Lift float64
}

// Fields lists the variable's fields.
func (v Variable) Fields() []int {
	fields := []int{v.First}
	for v.Family == Nominal && len(fields) < len(v.Levels)-1 {
		fields = append(fields, v.First+len(fields))
	}
	return fields
}

// Classes reports whether the variable has Probabilities rather than a Value.
func (v Variable) Classes() bool { return v.Family == Ordinal || v.Family == Nominal }

// Value returns the expected measurement given η, in its own units, and the
// derivative in η. For counts it is the rate per unit of exposure.
func (v Variable) Value(eta float64) (value, slope float64) {
	if v.Log || v.Family == Poisson {
		value = math.Exp(eta + v.Lift)
		return value, value
	}
	return eta, 1
}

// Level returns the class of some utilities: η plus noise, for each field.
func (v Variable) Level(utilities []float64) int {
	level, best := 0, 0.0
	if v.Family == Ordinal {
		for level < len(v.Thresholds) && utilities[0] > v.Thresholds[level] {
			level++
		}
		return level
	}
	for j, u := range utilities {
		if u > best {
			level, best = j+1, u
		}
	}
	return level
}

// Probabilities fills p with the chance of each level, given η for each of the
// variable's fields. Unless nil, dp[l·len(eta) + j] receives ∂p[l]/∂eta[j].
func (v Variable) Probabilities(eta, p, dp []float64) {
	if v.Family == Nominal {
		nominalProbabilities(eta, p, dp)
		return
	}
	below, density := 0.0, 0.0
	for l := range v.Levels {
		nextBelow, nextDensity := 1.0, 0.0
		if l < len(v.Thresholds) {
			nextBelow, nextDensity = special.NormalCDF(v.Thresholds[l]-eta[0]), normalDensity(v.Thresholds[l]-eta[0])
		}
		p[l] = nextBelow - below
		if dp != nil {
			dp[l] = density - nextDensity
		}
		below, density = nextBelow, nextDensity
	}
}

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

var unitNodes, unitWeights = func() (nodes, weights [24]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

// nominalProbabilities integrates over the winning utility z:
//
//	p[0] = Π Φ(−η_m),   p[l+1] = ∫₀^∞ φ(z − η_l) Π_{m≠l} Φ(z − η_m) dz.
func nominalProbabilities(eta, p, dp []float64) {
	const span = 5.5
	n, top := len(eta), 0.0
	clear(p[:n+1])
	if dp != nil {
		clear(dp[:(n+1)*n])
	}
	p[0] = 1
	for _, e := range eta {
		top = max(top, e)
		p[0] *= special.NormalCDF(-e)
	}
	for j := 0; dp != nil && j < n; j++ {
		dp[j] = -p[0] * reverseHazard(-eta[j])
	}
	low := max(0, top-span)
	length := top + span - low
	var hazard [MaxFields]float64
	for i, node := range unitNodes {
		z, mass := low+length*node, length*unitWeights[i]
		for m, e := range eta {
			below := special.NormalCDF(z - e)
			mass, hazard[m] = mass*below, normalDensity(z-e)/below
		}
		for l := range eta {
			share := mass * hazard[l]
			p[l+1] += share
			for j := 0; dp != nil && j < n; j++ {
				if j == l {
					dp[(l+1)*n+j] += share * (z - eta[l])
				} else {
					dp[(l+1)*n+j] -= share * hazard[j]
				}
			}
		}
	}
}

// reverseHazard is φ(z)/Φ(z).
func reverseHazard(z float64) float64 {
	return math.Exp(special.LogNormalPDF(z) - special.LogNormalCDF(z))
}
