// Package survival turns covariates, known or latent, and a residual field into
// the survival in each habitat.
package survival

import (
	"math"

	"understory/internal/dense"
	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/special"
	"understory/models/regeneration/internal/residual"
	"understory/models/regeneration/internal/space"
)

// Covariate is a known or latent variable that acts on survival.
type Covariate struct {
	Name string
	// Known holds its value in each habitat, or the number of its class. It is
	// nil for a variable of the environment.
	Known   []float64
	Levels  []string
	Squared bool
	// Centre and Scale standardise a continuous covariate, which lies between Low and High in nearly all the census.
	Centre, Scale, Low, High float64

	Coefficients []int // of the value and its square, or of each level after the first

	variable field.Variable
	first    int       // its first field, among the latent ones
	values   []float64 // standardised, by habitat
	slopes   []float64 // of values in the latent field
	p, dp    []float64 // by latent cell: class probabilities, and their derivatives
	byP      []float64
}

// Site describes the habitats. Those of the census come first.
type Site struct {
	Habitats int
	Counts   []float64 // juveniles in each habitat of the census
	Logistic bool

	Covariates []*Covariate
	// LatentCell gives each habitat's position in Targets, numbered as first met.
	LatentCell []int32
	Targets    []geom.Point

	// ResidualCell gives each habitat's cell of ResidualGrid; nil without a residual field.
	ResidualCell []int32
	ResidualGrid geom.Grid
}

// Model evaluates survival. It is not safe for concurrent use.
type Model struct {
	Site
	Intercept                                int
	ResidualSD, ResidualRange, ResidualNoise int
	Waves                                    space.Centred // of the residual field
	Noise                                    space.Range   // the latent fields, whitened

	Values   []float64 // survival, by habitat
	Residual []float64 // by cell

	eta, byEta []float64
	residual   *residual.Field
	byResidual []float64
	trend      trend
	latent
	mixture
}

// New declares the coordinates. If any covariate is latent, env gives the variables.
func New(site Site, env *field.Imputation, s *space.Space) *Model {
	m := &Model{Site: site, Values: make([]float64, site.Habitats), eta: make([]float64, site.Habitats), byEta: make([]float64, len(site.Counts))}
	intercept, slope := space.Fixed(0), space.Prior{SD: 3}
	if m.Logistic {
		intercept.SD, slope.SD = 3, 5
	}
	m.Intercept = s.Add("survival_intercept", intercept)
	for _, c := range m.Covariates {
		for _, term := range c.Terms() {
			c.Coefficients = append(c.Coefficients, s.Add("survival["+term+"]", slope))
		}
		if c.Levels == nil {
			c.values = make([]float64, site.Habitats)
			for h, v := range c.Known {
				c.values[h] = (v - c.Centre) / c.Scale
			}
		}
	}
	spread, reach, noise := space.Fixed(0), space.Fixed(0), space.Fixed(0)
	if m.ResidualCell != nil {
		juveniles := 0.0
		for _, n := range m.Counts {
			juveniles += n
		}
		m.residual = residual.New(m.ResidualGrid, int(juveniles))
		m.Residual, m.byResidual = make([]float64, m.ResidualGrid.Len()), make([]float64, m.ResidualGrid.Len())
		spread.SD, reach = 1, space.Prior{Mean: math.Log(math.Sqrt(m.ResidualGrid.Bounds().Area()) / 12), SD: 0.7}
		noise = space.Prior{Mean: special.Logit(0.2), SD: 1}
		if m.Waves = s.ReserveCentred(m.residual.Dim()); len(m.Covariates) > 0 && juveniles >= trendJuveniles {
			m.trend = newTrend(m.ResidualGrid, m.ResidualCell[:len(m.Counts)])
		}
	}
	m.ResidualSD, m.ResidualRange, m.ResidualNoise = s.Add("residual_sd", spread), s.Add("residual_range", reach), s.Add("residual_noise_share", noise)
	m.prepareLatent(env)
	m.Noise = s.Reserve(len(m.Fields) * len(m.Targets))
	return m
}

// Terms names the covariate's coefficients.
func (c *Covariate) Terms() (terms []string) {
	for l := 1; l < len(c.Levels); l++ {
		terms = append(terms, c.Name+":"+c.Levels[l])
	}
	if c.Levels == nil {
		terms = append(terms, c.Name)
	}
	if c.Squared {
		terms = append(terms, c.Name+"^2")
	}
	return terms
}

// polynomial returns the coefficients of a standardised value and of its square.
func (c *Covariate) polynomial(x []float64) (linear, square float64) {
	if c.Squared {
		square = x[c.Coefficients[1]]
	}
	return x[c.Coefficients[0]], square
}

// Effect returns what a value, or the number of a level, adds to the predictor.
func (c *Covariate) Effect(x []float64, value float64) float64 {
	switch {
	case c.Levels == nil:
		linear, square := c.polynomial(x)
		z := (value - c.Centre) / c.Scale
		return z * (linear + z*square)
	case value == 0:
		return 0
	}
	return x[c.Coefficients[int(value)-1]]
}

// Raw returns the coefficients of Terms in the covariate's own units, and the constant left over.
func (c *Covariate) Raw(x []float64) (coefficients []float64, constant float64) {
	if c.Levels != nil {
		for _, i := range c.Coefficients {
			coefficients = append(coefficients, x[i])
		}
		return coefficients, 0
	}
	linear, square := c.polynomial(x)
	linear, square = linear/c.Scale, square/(c.Scale*c.Scale)
	return []float64{linear - 2*square*c.Centre, square}[:len(c.Coefficients)], c.Centre * (square*c.Centre - linear)
}

// Slopes lists the intercept and every coefficient.
func (m *Model) Slopes() []int {
	all := []int{m.Intercept}
	for _, c := range m.Covariates {
		all = append(all, c.Coefficients...)
	}
	return all
}

// Set fills Values for the census. It returns the sum of log survival over the
// juveniles, and the log prior density of the fields.
func (m *Model) Set(x []float64) (logSurvival, logPrior float64) {
	logPrior = m.fill(x, len(m.Counts))
	if !m.Logistic && m.classes == nil {
		return dense.Dot(m.Counts, m.eta[:len(m.Counts)]), logPrior
	}
	for h, n := range m.Counts {
		if n > 0 {
			logSurvival += n * math.Log(m.Values[h])
		}
	}
	return logSurvival, logPrior
}

// SetEverywhere fills Values for every habitat.
func (m *Model) SetEverywhere(x []float64) { m.fill(x, m.Habitats) }

func (m *Model) fill(x []float64, habitats int) (logPrior float64) {
	eta := m.eta[:habitats]
	for h := range eta {
		eta[h] = x[m.Intercept]
	}
	if m.law != nil {
		z := m.Noise.Of(x)
		m.law.Apply(z, m.Map)
		m.support.apply(m.Map)
		m.readMap(habitats)
		logPrior -= dense.Dot(z, z) / 2
	}
	for _, c := range m.Covariates {
		c.add(x, eta)
	}
	if m.residual != nil {
		shape := residual.Shape{SD: x[m.ResidualSD], LogRange: x[m.ResidualRange], LogitNoise: x[m.ResidualNoise]}
		m.trend.set(eta)
		logPrior += m.residual.Set(shape, m.Waves.Of(x), m.Waves.Pulls.Of(x), m.trend.values, m.Residual)
		for h, cell := range m.ResidualCell[:habitats] {
			eta[h] += m.Residual[cell]
		}
	}
	switch {
	case m.classes != nil:
		m.mix(x, habitats)
	case m.Logistic:
		for h, e := range eta {
			m.Values[h] = special.Logistic(e)
		}
	default:
		dense.Exp(m.Values[:habitats], eta)
	}
	return logPrior
}

// add adds the covariate's effect, unless it is a latent class.
func (c *Covariate) add(x, eta []float64) {
	if c.Levels != nil {
		for h := 0; c.Known != nil && h < len(eta); h++ {
			if level := int(c.Known[h]); level > 0 {
				eta[h] += x[c.Coefficients[level-1]]
			}
		}
		return
	}
	linear, square := c.polynomial(x)
	dense.Axpy(linear, c.values[:len(eta)], eta)
	for h := 0; c.Squared && h < len(eta); h++ {
		eta[h] += square * c.values[h] * c.values[h]
	}
}

// Pull adds the gradient of logSurvival + logPrior + bySurvivors·Σ rain·Values, at the x last Set.
func (m *Model) Pull(x, grad, rain []float64, bySurvivors float64) {
	clear(m.byMap)
	if m.classes != nil {
		m.pullMixture(grad, rain, bySurvivors)
	} else {
		for h, n := range m.Counts {
			if m.byEta[h] = n + bySurvivors*rain[h]*m.Values[h]; m.Logistic {
				m.byEta[h] *= 1 - m.Values[h]
			}
		}
	}
	if m.residual != nil {
		clear(m.byResidual)
		for h, by := range m.byEta {
			m.byResidual[m.ResidualCell[h]] += by
		}
		by := m.residual.Pull(m.byResidual, m.Waves.Of(grad), m.trend.byValue)
		grad[m.ResidualSD] += by.SD
		grad[m.ResidualRange] += by.LogRange
		grad[m.ResidualNoise] += by.LogitNoise
		m.trend.pull(m.byEta)
	}
	for h := 0; m.Logistic && h < len(m.byEta); h++ {
		grad[m.Intercept] += m.byEta[h]
	}
	for _, c := range m.Covariates {
		c.pull(m.byEta, grad)
	}
	if m.law != nil {
		m.pullMap(x, grad)
	}
}

// GuessPull is that of the residual field.
func (m *Model) GuessPull(_ []float64, wave int) (pull, shift float64) {
	return m.residual.GuessPull(wave)
}

func (c *Covariate) pull(byEta, grad []float64) {
	if c.Levels != nil {
		for h := 0; c.Known != nil && h < len(byEta); h++ {
			if level := int(c.Known[h]); level > 0 {
				grad[c.Coefficients[level-1]] += byEta[h]
			}
		}
		return
	}
	grad[c.Coefficients[0]] += dense.Dot(byEta, c.values[:len(byEta)])
	for h := 0; c.Squared && h < len(byEta); h++ {
		grad[c.Coefficients[1]] += byEta[h] * c.values[h] * c.values[h]
	}
}
