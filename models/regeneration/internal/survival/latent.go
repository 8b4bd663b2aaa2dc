package survival

import (
	"understory/internal/dense"
	"understory/internal/field"
	"understory/internal/geom"
)

// latent holds the environment's fields over the habitats.
type latent struct {
	Fields []int     // those of the environment that survival needs
	Map    []float64 // their values, as [field][target]

	law     *field.Law // nil while the map is held fixed
	support support
	byMap   []float64
}

func (m *Model) prepareLatent(env *field.Imputation) {
	for _, c := range m.Covariates {
		if c.Known != nil {
			continue
		}
		c.variable, _ = env.Find(c.Name)
		c.first, m.Fields = len(m.Fields), append(m.Fields, c.variable.Fields()...)
		if c.Levels == nil {
			c.slopes = make([]float64, m.Habitats)
			continue
		}
		n := len(m.Targets) * len(c.Levels)
		c.p, c.dp, c.byP = make([]float64, n), make([]float64, n*len(c.variable.Fields())), make([]float64, n)
		m.classes = append(m.classes, c)
	}
	m.Map, m.byMap = make([]float64, len(m.Fields)*len(m.Targets)), make([]float64, len(m.Fields)*len(m.Targets))
	m.prepareMixture()
}

// Adopt takes the thresholds and means of an imputation. Call Hold or Release next.
func (m *Model) Adopt(env *field.Imputation) {
	for _, c := range m.Covariates {
		if c.Known == nil {
			c.variable, _ = env.Find(c.Name)
		}
	}
}

// Hold fixes the map.
func (m *Model) Hold(values []float64) {
	m.law = nil
	copy(m.Map, values)
	m.readMap(m.Habitats)
}

// Release makes the map follow the coordinates Noise, through its law.
func (m *Model) Release(law *field.Law, c field.Covariance, grid geom.Grid) {
	m.law, m.support = law, newSupport(grid, m.Targets, c, m.Fields)
}

// readMap updates the latent covariates in the first few habitats.
func (m *Model) readMap(habitats int) {
	for _, c := range m.Covariates {
		switch {
		case c.Known != nil:
		case c.Levels != nil:
			m.readClasses(c, habitats)
		default:
			values, inverse := m.Map[c.first*len(m.Targets):], 1/c.Scale
			linear := c.variable.Family == field.Gaussian && !c.variable.Log
			for h, cell := range m.LatentCell[:habitats] {
				value, slope := values[cell], 1.0
				if !linear {
					value, slope = c.variable.Value(value)
				}
				c.values[h], c.slopes[h] = (value-c.Centre)*inverse, slope*inverse
			}
		}
	}
}

func (m *Model) readClasses(c *Covariate, habitats int) {
	eta, levels, next := make([]float64, len(c.dp)/len(c.p)), len(c.Levels), 0
	for _, cell := range m.LatentCell[:habitats] {
		if int(cell) < next {
			continue
		}
		for j := range eta {
			eta[j] = m.Map[(c.first+j)*len(m.Targets)+next]
		}
		c.variable.Probabilities(eta, c.p[next*levels:][:levels], c.dp[next*levels*len(eta):][:levels*len(eta)])
		next++
	}
}

// Latent returns a latent covariate in a habitat, as last set: its value, or the probability of a level.
func (m *Model) Latent(c *Covariate, habitat, level int) float64 {
	if c.Levels != nil {
		return c.p[int(m.LatentCell[habitat])*len(c.Levels)+level]
	}
	return c.Centre + c.Scale*c.values[habitat]
}

func (m *Model) pullMap(x, grad []float64) {
	for _, c := range m.Covariates {
		byField := m.byMap[c.first*len(m.Targets):]
		switch {
		case c.Known != nil:
		case c.Levels != nil:
			fields := len(c.dp) / len(c.p)
			for i, by := range c.byP {
				for j, slope := range c.dp[i*fields:][:fields] {
					byField[j*len(m.Targets)+i/len(c.Levels)] += by * slope
				}
			}
		default:
			linear, square := c.polynomial(x)
			for h, by := range m.byEta {
				byField[m.LatentCell[h]] += by * (linear + 2*square*c.values[h]) * c.slopes[h]
			}
		}
	}
	m.support.apply(m.byMap)
	m.law.ApplyTranspose(m.byMap, m.byMap)
	dense.Axpy(1, m.byMap, m.Noise.Of(grad))
	dense.Axpy(-1, m.Noise.Of(x), m.Noise.Of(grad))
}
