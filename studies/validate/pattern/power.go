package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"understory/models/pattern"
	"understory/studies/internal/study"
)

const powerSimulations = 199

// rankings are the orders, best first, in which the indices' original comparison placed them.
var rankings = [][]string{
	{"ripley_1", "diggle_cox", "quadrat", "kershaw", "goodall"},
	{"pielou", "nearest_neighbour", "sup_inf"},
}

func measurePower() error {
	var trials []trial
	for _, p := range pattern.Processes()[6:] {
		trials = append(trials, trial{p.Name, process(p.Name, square), tests(pattern.ShiftedK, pattern.ShiftedIndex, pattern.Relabelled)})
	}
	columns := slices.Concat(shifted, relabelled)
	rows, err := tabulate("Dependent species", columns, trials, *powerRuns, powerSimulations)
	if err != nil || len(rows) == 0 {
		return err
	}
	// A test without a p-value has found nothing, so the mean is over all data sets.
	rejected := map[string]int{}
	for _, row := range rows {
		for k, count := range row {
			rejected[columns[k].name] += count.rejected
		}
	}
	study.Header("Published order", "Order by mean power (%)")
	for _, published := range rankings {
		var measured []string
		for _, name := range slices.SortedStableFunc(slices.Values(published), func(a, b string) int { return cmp.Compare(rejected[b], rejected[a]) }) {
			measured = append(measured, fmt.Sprintf("%s %.0f", name, 100*float64(rejected[name])/float64(len(rows)**powerRuns)))
		}
		study.Row("%s | %s", strings.Join(published, ", "), strings.Join(measured, ", "))
	}
	fmt.Println()
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		found := rows[name][0].rate()
		study.Target(found > 0.5, "the independence envelope finds the dependence of %s in %.0f%% of data sets (target: most)", name, 100*found)
	}
	return nil
}
