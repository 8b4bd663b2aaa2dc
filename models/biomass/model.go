package biomass

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"understory/internal/mcmc"
	"understory/internal/posterior"
)

// Model is a Config bound to its Data. It is not safe for concurrent use.
type Model struct {
	config    Config
	data      Data
	layout    layout
	responses []*response
	scratch   []float64 // a gradient that nobody reads
}

// New checks the data and builds the model.
func New(c Config, d Data) (*Model, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	if err := d.check(c); err != nil {
		return nil, err
	}
	c.StandardEffort = cmp.Or(c.StandardEffort, posterior.Describe(d.Effort).Q50)
	m := &Model{config: c, data: d}
	b, err := newBuilder(m)
	if err != nil {
		return nil, err
	}
	for _, s := range d.Species {
		m.responses = append(m.responses, b.response(s))
	}
	m.scratch = make([]float64, len(m.layout.start))
	return m, nil
}

// StandardEffort is the effort at which zero probabilities are given.
func (m *Model) StandardEffort() float64 { return m.config.StandardEffort }

// Dim counts the coordinates that are sampled.
func (m *Model) Dim() int { return len(m.layout.start) }

// posterior is the log of prior times likelihood, with every constant.
func (m *Model) posterior() mcmc.Target {
	return mcmc.Func(m.Dim(), func(x, grad []float64) (sum float64) {
		for _, r := range m.responses {
			sum += r.forward(x, grad) + r.backward(x, grad)
		}
		return sum
	})
}

// likelihood leaves the prior out. It serves only models without random effects,
// whose blocks keep the prior's slope out of backward.
func (m *Model) likelihood() mcmc.Target {
	return mcmc.Func(m.Dim(), func(x, grad []float64) (sum float64) {
		m.set(x)
		for _, r := range m.responses {
			sum += r.backward(x, grad)
		}
		return sum
	})
}

// set computes every effect and predictor at x.
func (m *Model) set(x []float64) {
	clear(m.scratch)
	for _, r := range m.responses {
		r.forward(x, m.scratch)
	}
}

// groupTows puts together tows that must share their predictors, so that their
// exponentials are taken once. It returns each tow's group and each group's first tow.
func groupTows(c Config, d Data, s *sites) (groupOf, firsts []int) {
	seen := map[string]int{}
	var key []byte
	for tow := range d.Effort {
		key = key[:0]
		add := func(v float64) { key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v)) }
		switch {
		case c.Nugget:
			add(float64(tow))
		case c.Spatial.Continuous():
			add(float64(s.ofTow[tow]))
		case c.Spatial.Stratified():
			add(float64(d.Tows.Stratum[tow]))
		}
		if len(d.Years) > 0 {
			add(float64(d.Year[tow]))
		}
		for _, values := range d.Tows.Covariates {
			add(values[tow])
		}
		if _, ok := seen[string(key)]; !ok {
			seen[string(key)], firsts = len(firsts), append(firsts, tow)
		}
		groupOf = append(groupOf, seen[string(key)])
	}
	return groupOf, slices.Clip(firsts)
}
