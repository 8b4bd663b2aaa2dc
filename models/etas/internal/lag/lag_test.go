package lag

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"understory/internal/testkit"
)

func TestDensityMassQuantileAndSlopesAgree(t *testing.T) {
	for _, family := range []Family{Omori, Gamma, Weibull, LogNormal} {
		low, high := family.Shapes()
		for _, shape := range []float64{low, 0.3, 0.999, 1, 1.003, 2.5, high} {
			law := Law{family, 0.7, shape}
			for _, share := range []float64{1e-3, 0.2, 0.6, 0.99} {
				mass := share * min(law.Mass(math.Inf(1)), 5)
				at := law.Quantile(mass)
				near := func(what string, got, want float64) {
					testkit.Near(t, fmt.Sprint(law, " at ", at, ": ", what), got, want, 2e-6*(math.Abs(want)+1e-2))
				}
				slopes := func(f func(Law) float64) (byScale, byShape float64) {
					const h = 1e-6
					return (f(Law{family, 0.7 * (1 + h), shape}) - f(Law{family, 0.7 * (1 - h), shape})) / (2 * h),
						(f(Law{family, 0.7, shape * (1 + h)}) - f(Law{family, 0.7, shape * (1 - h)})) / (2 * h)
				}
				got, byScale, byShape := law.MassAndSlopes(at)
				wantScale, wantShape := slopes(func(l Law) float64 { return l.Mass(at) })
				near("mass", got, mass)
				near("mass by scale", byScale, wantScale)
				near("mass by shape", byShape, wantShape)
				near("density", at*law.Density(at), -wantScale)

				var filled [3]float64
				law.Fill(filled[:1], filled[1:2], filled[2:], []float64{at}, []float64{math.Log(at)})
				wantScale, wantShape = slopes(func(l Law) float64 { return at * l.Density(at) })
				near("filled density", at*filled[0], at*law.Density(at))
				near("density by scale", at*filled[1], wantScale)
				near("density by shape", at*filled[2], wantShape)
				if mode := law.Mode(); at > mode && law.Density(at*1.001) > law.Density(at) || at*1.001 < mode && law.Density(at*1.001) < law.Density(at) {
					t.Errorf("%v: the mode is not at %g", law, mode)
				}
			}
		}
	}
}

func TestGammaMassMatchesGonum(t *testing.T) {
	for _, p := range []float64{0.02, 0.5, 1, 7, 400} {
		for x := 1e-9; x < 1000; x *= 1.3 {
			testkit.Near(t, fmt.Sprint(p, x), Law{Gamma, 1, p}.Mass(x), mathext.GammaIncReg(p, x), 1e-11)
		}
	}
}
