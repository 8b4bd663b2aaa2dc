package etas

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"understory/internal/geom"
	"understory/internal/special"
	"understory/models/etas/internal/excite"
)

// Rescale returns the number of events that p expects from the period's start to each
// of its events, and to its end. If p is right they are a Poisson process of unit rate.
func (m *Model) Rescale(p Parameters) (times []float64, total float64) {
	law, weight, n := p.law(), p.weight(), len(m.Times)
	weights, before := make([]excite.Weight, n+1), 0.0
	for j, t := range m.Times {
		weights[j].Plain = weight * math.Exp(p.Alpha*m.mark(j, &p))
		if m.places != nil {
			weights[j].Plain *= m.region.Mass(p.scatter(m.Points[j], m.mark(j, &p)))
		}
		before += weights[j].Plain * law.Mass(m.Start-t)
	}
	ends, sums := append(slices.Clip(m.Times), m.End), make([]excite.Sum, n+1)
	excite.New(ends).Masses(sums, law, weights)
	for i := m.History; i <= n; i++ {
		total = max(total, p.Mu*(ends[i]-m.Start)+sums[i].Value-before)
		times = append(times, total)
	}
	return times[:len(times)-1], total
}

// Test is a check of rescaled times.
type Test struct {
	Name      string
	Statistic float64
	// P takes the parameters as known. Fitting them makes it too large.
	P float64
}

// Tests checks that the gaps between rescaled times are exponential and independent, and that the times are uniform.
func Tests(times []float64, total float64) []Test {
	const bins, width = 12, 0.25
	n := float64(len(times))
	gaps, gapShares, timeShares, last := make([]float64, len(times)), make([]float64, len(times)), make([]float64, len(times)), 0.0
	var counts [bins]float64
	for i, t := range times {
		gaps[i], last = t-last, t
		gapShares[i], timeShares[i] = -math.Expm1(-gaps[i]), t/total
		counts[int(min(max(math.Ceil(gaps[i]/width)-1, 0), bins-1))]++
	}
	pearson := 0.0
	for bin, count := range counts {
		expected := n * math.Exp(-width*float64(bin))
		if bin < bins-1 {
			expected *= -math.Expm1(-width)
		}
		pearson += (count - expected) * (count - expected) / expected
	}
	correlation := stat.Correlation(gaps[1:], gaps[:len(gaps)-1], nil)
	return []Test{
		kolmogorov("gaps_ks", gapShares),
		{"gaps_chi_squared", pearson, pearsonP(pearson)},
		kolmogorov("times_ks", timeShares),
		{"gaps_correlation", correlation, 2 * special.NormalCDF(-math.Abs(correlation)*math.Sqrt(n-1))},
	}
}

func pearsonP(statistic float64) float64 { return distuv.ChiSquared{K: 11}.Survival(statistic) }

// kolmogorov tests for uniformity, by the limiting law with Stephens's correction for the sample's size.
func kolmogorov(name string, shares []float64) Test {
	slices.Sort(shares)
	n, test := float64(len(shares)), Test{Name: name}
	for i, share := range shares {
		test.Statistic = max(test.Statistic, share-float64(i)/n, float64(i+1)/n-share)
	}
	scaled := max(test.Statistic*(math.Sqrt(n)+0.12+0.11/math.Sqrt(n)), 0.1)
	for k := 100.0; k >= 1; k-- {
		test.P = 2*math.Exp(-2*k*k*scaled*scaled) - test.P
	}
	test.P = min(test.P, 1)
	return test
}

// Quadrat compares the events in a part of the window and of the period with those expected.
type Quadrat struct {
	Box                geom.Box
	From, To           float64
	Observed, Expected float64
}

// Quadrats cuts a space-time model's window and period into equal parts.
func (m *Model) Quadrats(p Parameters, side, periods int) (quadrats []Quadrat) {
	b, law, weight := m.config.Window.Bounds(), p.law(), p.weight()
	grid := geom.Grid{X0: b.Min.X, Y0: b.Min.Y, CellX: b.Width() / float64(side), CellY: b.Height() / float64(side), Cols: side, Rows: side}
	length, counts := m.length()/float64(periods), make([]float64, grid.Len()*periods)
	for i := m.History; i < len(m.Times); i++ {
		cell, _ := grid.Locate(m.Points[i])
		counts[cell*periods+min(max(int(math.Ceil((m.Times[i]-m.Start)/length))-1, 0), periods-1)]++
	}
	for cell := range grid.Len() {
		part, ok := m.region.Clip(grid.Cell(cell))
		if !ok {
			continue
		}
		own, background := make([]Quadrat, periods), p.Mu*length*p.Surface.mass(part, m.region)
		for k := range own {
			own[k] = Quadrat{grid.Cell(cell), m.Start + float64(k)*length, m.Start + float64(k+1)*length, counts[cell*periods+k], background}
		}
		for j, t := range m.Times {
			mark := m.mark(j, &p)
			inside := weight * math.Exp(p.Alpha*mark) * part.Mass(p.scatter(m.Points[j], mark))
			for k, q := range own {
				own[k].Expected += inside * (law.Mass(q.To-t) - law.Mass(q.From-t))
			}
		}
		quadrats = append(quadrats, own...)
	}
	return quadrats
}
