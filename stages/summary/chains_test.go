package summary

import (
	"slices"
	"testing"

	"understory/formats/table"
	"understory/internal/posterior"
	"understory/internal/testkit"
	"understory/stages/stage"
)

func counting(first, step float64) posterior.Draws {
	chain := posterior.NewDraws("x")
	for i := range 100 {
		chain.Append(first + step*float64(i%50))
	}
	return chain
}

func TestRankDensities(t *testing.T) {
	for name, c := range map[string]struct {
		chains []posterior.Draws
		want   []float64 // for the first chain
	}{
		"interleaved": {[]posterior.Draws{counting(0, 2), counting(1, 2)}, slices.Repeat([]float64{1}, rankBins)},
		"all tied":    {[]posterior.Draws{counting(3, 0), counting(3, 0)}, slices.Repeat([]float64{1}, rankBins)},
		"apart":       {[]posterior.Draws{counting(0, 1), counting(99, 1)}, []float64{2, 2, 2, 2, 2, 0, 0, 0, 0, 0}},
	} {
		for bin, got := range rankDensities(posterior.Chains(c.chains, "x"))[0] {
			testkit.Near(t, name, got, c.want[bin], 1e-9)
		}
	}
}

func TestImputationsAreNeverRankedAgainstEachOther(t *testing.T) {
	draws := stage.Draws([]posterior.Draws{counting(0, 1), counting(99, 1)}, nil)
	draws.Add(table.Ints(imputationColumn, slices.Concat(slices.Repeat([]int{1}, 100), slices.Repeat([]int{2}, 100))))
	chart := rankChart(comparableChains(draws), "x")
	if len(chart.Series) != 2 {
		t.Fatalf("%d lines, want one for each half", len(chart.Series))
	}
	for _, density := range slices.Concat(chart.Series[0].Y, chart.Series[1].Y) {
		testkit.Near(t, "density", density, 1, 1e-9)
	}
}

func TestOnlyALongPositiveTailGetsALogAxis(t *testing.T) {
	for first, want := range map[float64]bool{1: true, 0: false, -1: false} {
		if got := traceChart([][]float64{{first, 2, 3, 2, 100}}, false).Y.Log; got != want {
			t.Errorf("with a least draw of %g, Log is %t", first, got)
		}
	}
	if traceChart([][]float64{{1, 2, 3}}, false).Y.Log {
		t.Error("even draws got a log axis")
	}
}

func TestEffectiveDrawsAreRoundedButNotUpToAThreshold(t *testing.T) {
	for ess, want := range map[float64]string{315.7: "316", 315.2: "315", 399.7: "399", 400.2: "400", 99.6: "99"} {
		if got := essText(ess); got != want {
			t.Errorf("%g effective draws are written %s, not %s", ess, got, want)
		}
	}
}
