package survival

import (
	"slices"

	"understory/internal/dense"
)

// MaxCombinations bounds the product of the numbers of levels of the latent classes.
const MaxCombinations = 256

// mixture averages survival over the levels of the latent classes, which are
// taken as independent given their fields. That keeps it smooth in the fields.
type mixture struct {
	classes      []*Covariate
	combinations [][]int   // a level for each class
	factors      []float64 // exp of the summed effects of each combination
	odds         []float64 // exp(eta), by habitat
}

func (m *Model) prepareMixture() {
	m.combinations = [][]int{nil}
	for _, c := range m.classes {
		var longer [][]int
		for _, levels := range m.combinations {
			for l := range c.Levels {
				longer = append(longer, append(slices.Clone(levels), l))
			}
		}
		m.combinations = longer
	}
	m.factors, m.odds = make([]float64, len(m.combinations)), make([]float64, m.Habitats)
}

// link returns survival, given exp of its predictor, and its derivative in the predictor.
func (m *Model) link(odds float64) (value, slope float64) {
	if !m.Logistic {
		return odds, odds
	}
	value = 1 / (1 + 1/odds)
	return value, value * (1 - value)
}

// chance is the probability of a combination in a latent cell, leaving one class out if it is not negative.
func (m *Model) chance(cell int, levels []int, without int) float64 {
	p := 1.0
	for v, c := range m.classes {
		if v != without {
			p *= c.p[cell*len(c.Levels)+levels[v]]
		}
	}
	return p
}

func (m *Model) mix(x []float64, habitats int) {
	clear(m.factors)
	for k, levels := range m.combinations {
		for v, level := range levels {
			if level > 0 {
				m.factors[k] += x[m.classes[v].Coefficients[level-1]]
			}
		}
	}
	dense.Exp(m.factors, m.factors)
	dense.Exp(m.odds[:habitats], m.eta[:habitats])
	for h, cell := range m.LatentCell[:habitats] {
		sum := 0.0
		for k, levels := range m.combinations {
			value, _ := m.link(m.odds[h] * m.factors[k])
			sum += m.chance(int(cell), levels, -1) * value
		}
		m.Values[h] = sum
	}
}

// pullMixture fills byEta and each class's byP, and adds the gradient in the effects of levels.
func (m *Model) pullMixture(grad, rain []float64, bySurvivors float64) {
	for _, c := range m.classes {
		clear(c.byP)
	}
	for h, n := range m.Counts {
		by, cell, byEta := bySurvivors*rain[h], int(m.LatentCell[h]), 0.0
		if n > 0 {
			by += n / m.Values[h]
		}
		for k, levels := range m.combinations {
			value, slope := m.link(m.odds[h] * m.factors[k])
			byPredictor := by * m.chance(cell, levels, -1) * slope
			byEta += byPredictor
			for v, c := range m.classes {
				c.byP[cell*len(c.Levels)+levels[v]] += by * m.chance(cell, levels, v) * value
				if levels[v] > 0 {
					grad[c.Coefficients[levels[v]-1]] += byPredictor
				}
			}
		}
		m.byEta[h] = byEta
	}
}
