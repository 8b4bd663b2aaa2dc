package etas

import (
	"context"
	"testing"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/testkit"
)

func TestPosteriorAgreesWithTheLikelihoodInALargeCatalogue(t *testing.T) {
	testkit.Slow(t)
	m := simulated(t, process(Weibull), Config{Period: &[2]float64{0, 400}}, 8)
	e := fit(t, m, Weibull)
	c, err := m.Sample(t.Context(), e, 100, 300, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, q := range e.Quantities {
		s := posterior.Describe(c.Draws.Column(q.Name))
		testkit.Near(t, q.Name, s.Q50, q.Value, 0.6*q.SE)
		testkit.Near(t, q.Name+" sd", s.SD/q.SE, 1, 0.3)
	}
}

// patchy has three quarters of its background in a patch that the window cuts in half.
func patchy() (Parameters, Config) {
	p, config := process(Omori), Config{Period: &[2]float64{0, 200}, Window: geom.Rect(0, 0, 100, 100)}
	p.Surface = Surface{{1.5, gauss.Kernel{Centre: geom.Point{Y: 50}, X: 12, Y: 12}}, {0.25, gauss.Kernel{Centre: geom.Point{X: 70, Y: 50}, X: 7, Y: 7, Shear: 7}}}
	p.SigmaX, p.SigmaY = 0.5, 0.5
	return p, config
}

func TestUnevenBackgroundsAreRecovered(t *testing.T) {
	testkit.Slow(t)
	p, config := patchy()
	config.Background = Dirichlet
	m := simulated(t, p, config, 9)
	e := fit(t, m, Omori)
	c, err := m.Sample(t.Context(), e, 60, 100, 1)
	if err != nil {
		t.Fatal(err)
	}
	west := gauss.NewRegion(geom.Rect(0, 0, 40, 100))
	for name, fitted := range map[string]Parameters{"kernel": e.Parameters, "Dirichlet": m.Pool(e, []Chain{c}).Centre} {
		testkit.Near(t, name+" mass", fitted.Surface.mass(m.region, m.region), 1, 1e-6)
		testkit.Near(t, name+" western share", fitted.Surface.mass(west, m.region), 0.75, 0.1)
		testkit.Near(t, name+" μ", fitted.Mu, 1, 0.25)
	}
}

// Drawing points from the mixture and then updating it must leave its prior in place.
func TestMixtureKeepsItsPrior(t *testing.T) {
	testkit.Slow(t)
	stream, window := random.New(1), gauss.NewRegion(geom.Rect(0, 0, 20, 10))
	x, shares := newMixture([]geom.Point{{X: 1, Y: 1}}, []float64{0}, window, stream), []float64{1, 1, 1}
	var concentration, centre, precision []float64
	for range 40000 {
		var points []geom.Point
		for draw := x.Bumps.sampler(stream); len(points) < len(shares); {
			if p, _ := draw(); window.Contains(p) {
				points = append(points, p)
			}
		}
		x.update(points, shares, window, stream)
		k := x.Bumps[0].Kernel
		offset := (k.Centre.X - 10) / 20
		concentration, centre = append(concentration, x.Concentration), append(centre, offset*offset)
		precision = append(precision, 100/(k.Y*k.Y))
	}
	for want, draws := range map[float64][]float64{concentrationShape / concentrationRate: concentration, centreSD * centreSD: centre, wishartDegrees / wishartScale: precision} {
		testkit.Near(t, "prior mean", posterior.Describe(draws).Mean, want, 4*posterior.MCSE([][]float64{draws}))
	}
}

func TestChainsResume(t *testing.T) {
	p, config := patchy()
	config.Background, config.Period[1] = Dirichlet, 20
	m := simulated(t, p, config, 1)
	e, _ := m.Fit(t.Context(), Omori)
	testkit.Resumes(t, func(ctx context.Context) (Chain, error) { return m.Sample(ctx, e, 20, 10, 1) }, 7, 24)
}
