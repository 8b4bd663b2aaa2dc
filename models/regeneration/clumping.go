package regeneration

import (
	"math"

	"understory/internal/random"
)

// clumpingScales are the sides, in cells of the census, of the blocks in which counts are checked.
var clumpingScales = []int{1, 2, 4}

// clumping returns, at each scale, how far the juveniles' counts stray from
// their expectation at x, and how far a census drawn from the model does.
func (m *model) clumping(x []float64, s state, stream *random.Stream) (strays [][2]float64) {
	census := m.ground.census
	expected, observed, replica := make([]float64, len(census.Cells)), make([]float64, len(census.Cells)), make([]float64, len(census.Cells))
	census.Gather(expected, m.survival.Values)
	if m.parents != nil {
		m.parents.Shed(x, m.parents.Rain, m.cells)
	}
	for c := range expected {
		if expected[c] *= math.Exp(s.logScale); m.parents != nil {
			expected[c] *= m.cells[c]
		}
		replica[c] = float64(stream.Poisson(min(max(expected[c], 0), random.MaxPoissonMean)))
	}
	for _, c := range m.ground.cellOf {
		observed[c]++
	}
	for _, side := range clumpingScales {
		numbers, sums := map[[2]int]int{}, [][3]float64(nil)
		for c, cell := range census.Cells {
			key := [2]int{cell.Index / census.Grid.Cols / side, cell.Index % census.Grid.Cols / side}
			if _, ok := numbers[key]; !ok {
				numbers[key], sums = len(sums), append(sums, [3]float64{})
			}
			sum := &sums[numbers[key]]
			sum[0], sum[1], sum[2] = sum[0]+observed[c], sum[1]+replica[c], sum[2]+expected[c]
		}
		var stray [2]float64
		for _, sum := range sums {
			for k := range stray {
				// Pearson's statistic, with a half added so that nearly empty blocks do not swamp it.
				stray[k] += (sum[k] - sum[2]) * (sum[k] - sum[2]) / (sum[2] + 0.5)
			}
		}
		strays = append(strays, stray)
	}
	return strays
}
