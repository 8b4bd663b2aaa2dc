package popgen

import (
	"math"
	"slices"
	"testing"

	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

func oneLocus(t *testing.T, calls ...string) (m genotype.Matrix) {
	codes := make([]uint16, len(calls))
	for i := range codes {
		codes[i] = uint16(i)
	}
	if err := m.AddLocus("L", calls, codes); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestDiversityByHand(t *testing.T) {
	m := oneLocus(t, "1/1", "1/2", "1/2", "2/2", "1/1", "1/1", "1/1", "1/3", "1/1", "1/1", "1/?", "", "1/1")
	d := Describe(m, []int{0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 2}, 3)
	first, second := d.Overall[0], d.Overall[1]
	testkit.Near(t, "observed", first.Observed, 0.4, 1e-12)
	testkit.Near(t, "expected", first.Expected, 1.25*(0.48-0.04), 1e-12)
	testkit.Near(t, "F_IS", first.FIS, 1-0.4/0.55, 1e-12)
	testkit.Near(t, "richness of all ten copies", first.Richness, 2, 1e-12)
	testkit.Near(t, "richness of ten copies in eleven", second.Richness, 1+10.0/11, 1e-12)
	testkit.Near(t, "private alleles", second.Private, 1, 0)
	if lone := d.Overall[2]; !math.IsNaN(lone.Richness) || !math.IsNaN(lone.Expected) {
		t.Errorf("one individual gave %+v", lone)
	}
}

// thetaAsPublished is equations 2 to 4 of Weir and Cockerham (1984) for two
// populations of sizes n, with one allele's frequencies p and heterozygosities h.
func thetaAsPublished(n, p, h [2]float64) float64 {
	mean := (n[0] + n[1]) / 2
	nc := 2*mean - (n[0]*n[0]+n[1]*n[1])/(2*mean)
	pBar, hBar := (n[0]*p[0]+n[1]*p[1])/(2*mean), (n[0]*h[0]+n[1]*h[1])/(2*mean)
	s2 := (n[0]*(p[0]-pBar)*(p[0]-pBar) + n[1]*(p[1]-pBar)*(p[1]-pBar)) / mean
	a := mean / nc * (s2 - (pBar*(1-pBar)-s2/2-hBar/4)/(mean-1))
	b := mean / (mean - 1) * (pBar*(1-pBar) - s2/2 - (2*mean-1)/(4*mean)*hBar)
	return a / (a + b + hBar/2)
}

func TestFSTIsWeirAndCockerhams(t *testing.T) {
	m := oneLocus(t, "1/1", "1/2", "1/1", "1/1", "1/2", "2/2", "1/2", "2/2")
	want := thetaAsPublished([2]float64{5, 3}, [2]float64{0.8, 1.0 / 6}, [2]float64{0.4, 1.0 / 3})
	testkit.Near(t, "θ", Describe(m, []int{0, 0, 0, 0, 0, 1, 1, 1}, 2).Pairs[0].FST, want, 1e-12)
}

// drawn gives individuals SNPs at the frequencies that vary returns for each locus.
func drawn(n, loci, ploidy int, stream *random.Stream, vary func() func(i int) float64) genotype.Matrix {
	m := genotype.Matrix{Individuals: n}
	for range loci {
		locus, frequency := genotype.Locus{Alleles: []string{"A", "T"}, Ploidy: ploidy}, vary()
		for i := range n {
			call := genotype.Untyped
			for c := range ploidy {
				call[c] = uint8(stream.Binomial(1, frequency(i)))
			}
			locus.Calls = append(locus.Calls, genotype.NewPair(call[0], call[1]))
		}
		m.Loci = append(m.Loci, locus)
	}
	return m
}

func TestFSTRecoversTheDrift(t *testing.T) {
	stream, labels := random.New(1), slices.Repeat([]int{0, 0, 1}, 8)
	for ploidy := 1; ploidy <= 2; ploidy++ {
		m := drawn(len(labels), 4000, ploidy, stream, func() func(int) float64 {
			p := stream.Uniform(0.1, 0.9)
			own := [2]float64{stream.Beta(9*p, 9*(1-p)), stream.Beta(9*p, 9*(1-p))}
			return func(i int) float64 { return own[labels[i]] }
		})
		pair := Describe(m, labels, 2).Pairs[0]
		testkit.Near(t, "F_ST", pair.FST, 0.1, 3.5*pair.SE)
		testkit.Near(t, "its standard error", pair.SE, 0.003, 0.002)
	}
}

func TestIsolationTellsAClineFromAStep(t *testing.T) {
	stream := random.New(2)
	const n, sets = 40, 60
	small := map[string]int{}
	for range sets {
		points, labels := geom.Rect(5e5, 5e6, 5e5+1, 5e6+1).Sample(stream, n), make([]int, n)
		for i, p := range points {
			labels[i] = int(2 * (p.X - 5e5))
		}
		for shape, position := range []func(int) float64{func(i int) float64 { return float64(labels[i]) }, func(i int) float64 { return points[i].X - 5e5 }} {
			test := TestIsolation(drawn(n, 60, 2, stream, func() func(int) float64 {
				west, east := stream.Float64(), stream.Float64()
				return func(i int) float64 { return west + position(i)*(east-west) }
			}), points, labels, stream)
			for name, p := range map[string]float64{" Mantel": test.P, " gradient": test.GradientP} {
				if p <= 0.1 {
					small[[]string{"step", "cline"}[shape]+name]++
				}
			}
		}
	}
	if max(small["step Mantel"], small["step gradient"]) > 14 || small["cline Mantel"] < 20 || small["cline gradient"] < 57 {
		t.Errorf("p was under 0.1 in %v of %d sets", small, sets)
	}
}

func TestIsolationCountsASiteOnce(t *testing.T) {
	stream, points := random.New(3), make([]geom.Point, 90)
	for i := range points {
		points[i].X = float64(i % 9)
	}
	points[0].Y = math.NaN()
	m := drawn(90, 5, 2, stream, func() func(int) float64 { return func(int) float64 { return 0.5 } })
	if test := TestIsolation(m, points, make([]int, 90), stream); test.Places != 9 || !math.IsNaN(test.GradientP) {
		t.Errorf("got %+v", test)
	}
}
