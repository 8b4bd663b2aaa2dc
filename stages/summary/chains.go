package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/posterior"
	"understory/stages/stage"
)

const (
	mostTraced  = 4    // parameters
	tracePoints = 1200 // in a panel, over all its chains
	rankBins    = 10

	// imputationColumn, in a table of draws, marks chains that sample different posteriors.
	imputationColumn = ".imputation"
)

// worthTracing orders the parameters that vary: the worst mixed first, then those behind each finding, then the rest.
func worthTracing(parameters stage.Parameters, findings []report.Finding) []string {
	sampled := slices.DeleteFunc(slices.Clone(parameters), func(p stage.Parameter) bool { return math.IsNaN(p.Rhat) })
	if len(sampled) == 0 {
		return nil
	}
	worst := slices.MaxFunc(sampled, func(a, b stage.Parameter) int {
		return cmp.Or(cmp.Compare(levelOf(a), levelOf(b)), cmp.Compare(b.ESSBulk, a.ESSBulk))
	})
	order := []string{worst.Name}
	add := func(name string) {
		if _, ok := sampled.Find(name); ok && !slices.Contains(order, name) {
			order = append(order, name)
		}
	}
	for _, f := range findings {
		if len(f.Parameters) > 0 {
			add(f.Parameters[0])
		}
	}
	for _, p := range sampled[:min(len(sampled), 2*mostTraced)] {
		add(p.Name)
	}
	return order
}

// chainFigures gives trace and rank plots of the first few of the named parameters that have draws.
func chainFigures(draws *table.Table, names []string) []report.Figure {
	if draws == nil {
		return nil
	}
	imputed := draws.Column(imputationColumn) != nil
	groups := comparableChains(draws)
	var traces, ranks report.Panels
	for _, name := range names {
		if column := draws.Column(name); column == nil || column.Type != table.Float || len(traces) == mostTraced {
			continue
		}
		traces = append(traces, report.Panel{Title: name, Chart: traceChart(posterior.Chains(slices.Concat(groups...), name), imputed)})
		ranks = append(ranks, report.Panel{Title: name, Chart: rankChart(groups, name)})
	}
	if len(traces) == 0 {
		return nil
	}
	traces[len(traces)-1].Chart.X.Label, ranks[len(ranks)-1].Chart.X.Label = "draw", "rank among all draws (%)"
	traceCaption := "The parameter that mixed worst comes first. Chains that have converged overlap in one level band."
	rankCaption := "Each line shows how often a chain's draws fall in each tenth of all the draws. " +
		"It stays near 1 if the chains agree; a slope or a bowl means that one explores differently."
	if imputed {
		ranks[len(ranks)-1].Chart.X.Label = "rank within the imputation (%)"
		traceCaption = "The parameter that mixed worst comes first. Chains stand side by side, and each should be a level band. " +
			"The bands of different imputations may differ: that is the uncertainty of the maps."
		rankCaption = "Draws are ranked within their own imputation, never across them. The lines stay near 1 if the chains have settled."
	}
	return []report.Figure{
		{Name: "traces", Title: "Traces of the chains", Caption: traceCaption, Plot: traces},
		{Name: "ranks", Title: "Ranks of the draws", Caption: rankCaption, Plot: ranks},
	}
}

// comparableChains groups the chains that sample one posterior: all of them, or those of each imputation.
func comparableChains(draws *table.Table) [][]posterior.Draws {
	imputation := draws.Column(imputationColumn)
	var groups [][]posterior.Draws
	row := 0
	for _, chain := range stage.ReadDraws(draws) {
		if row == 0 || imputation != nil && imputation.Number(row) != imputation.Number(row-1) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], chain)
		row += chain.Len()
	}
	return groups
}

// traceChart lays chains over each other, or side by side if they need not agree.
func traceChart(chains [][]float64, sideBySide bool) report.Chart {
	all := slices.Sorted(slices.Values(slices.Concat(chains...)))
	skewed := len(all) > 0 && all[0] > 0 && all[len(all)-1] > 5*all[len(all)/2] // a few large draws would flatten the rest
	chart, offset := report.Chart{Y: report.Axis{Log: skewed}}, 0
	for c, values := range chains {
		s := report.Series{Label: chainLabel(c)}
		for i := 0; i < len(values); i += 1 + (len(values)*len(chains)-1)/tracePoints {
			s.X, s.Y = append(s.X, float64(offset+i+1)), append(s.Y, values[i])
		}
		if sideBySide {
			s.Label, s.Muted, offset = "", c%2 == 1, offset+len(values)
		}
		chart.Series = append(chart.Series, s)
	}
	return chart
}

// rankChart compares the chains of each group, and averages over groups. A chain alone is compared with itself, by halves.
func rankChart(groups [][]posterior.Draws, name string) report.Chart {
	chart := report.Chart{X: report.Axis{Max: 100}, Y: report.Axis{Max: 2}, Rules: []report.Rule{{At: 1}}}
	for _, group := range groups {
		chains, label := posterior.Chains(group, name), chainLabel
		if only := chains[0]; len(chains) == 1 {
			chains, label = [][]float64{only[:len(only)/2], only[len(only)/2:]}, halfLabel
		}
		for c, density := range rankDensities(chains) {
			if c == len(chart.Series) {
				chart.Series = append(chart.Series, emptyRanks(label(c)))
			}
			for bin, d := range append(density, density[rankBins-1]) {
				chart.Series[c].Y[bin] += d / float64(len(groups))
				chart.Y.Max = max(chart.Y.Max, chart.Series[c].Y[bin])
			}
		}
	}
	return chart
}

func chainLabel(c int) string { return fmt.Sprintf("chain %d", c+1) }

func halfLabel(half int) string { return []string{"first half", "second half"}[half] }

func emptyRanks(label string) report.Series {
	s := report.Series{Label: label, Style: report.Steps, Y: make([]float64, rankBins+1)}
	for edge := range rankBins + 1 {
		s.X = append(s.X, 100*float64(edge)/rankBins)
	}
	return s
}

// rankDensities is the histogram of each chain's ranks among all draws, scaled to be 1 everywhere if chains agree.
// Tied draws are spread over the ranks that they share, so that a count, too, gives a level line.
func rankDensities(chains [][]float64) [][]float64 {
	sorted := slices.Concat(chains...)
	slices.Sort(sorted)
	perRank := rankBins / float64(len(sorted))
	densities := make([][]float64, len(chains))
	for c, values := range chains {
		densities[c] = make([]float64, rankBins)
		for _, v := range values {
			first, _ := slices.BinarySearch(sorted, v)
			end := sort.Search(len(sorted), func(i int) bool { return cmp.Less(v, sorted[i]) })
			low, high := float64(first)*perRank, float64(end)*perRank
			for bin := int(low); float64(bin) < high && bin < rankBins; bin++ {
				overlap := min(high, float64(bin+1)) - max(low, float64(bin))
				densities[c][bin] += overlap / (high - low) * rankBins / float64(len(values))
			}
		}
	}
	return densities
}
