package popgen

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
)

// aimAlongGradient gives each unit its pull: its residuals projected on the way
// that allele frequencies change across the map from one stratum to another,
//
//	pull_u = Σ_a r_ua B_a,   B_a = Σ_strata n (f_a − f̄_a) (centre − mean centre).
//
// Permuting units within strata leaves B as it is.
func aimAlongGradient(strata []*stratum) {
	alleles := len(strata[0].means)
	east, north := make([]float64, alleles), make([]float64, alleles)
	for a := range alleles {
		var n, mean float64
		var centre, moment geom.Point
		for _, s := range strata {
			if f, size := s.means[a], float64(len(s.order)); !math.IsNaN(f) {
				at := s.centre.Sub(strata[0].centre)
				n, mean, centre, moment = n+size, mean+size*f, centre.Add(at.Scale(size)), moment.Add(at.Scale(size*f))
			}
		}
		if n > 0 {
			slope := moment.Sub(centre.Scale(mean / n))
			east[a], north[a] = slope.X, slope.Y
		}
	}
	for _, s := range strata {
		for _, r := range s.residuals {
			s.pulls = append(s.pulls, geom.Point{X: dense.Dot(r, east), Y: dense.Dot(r, north)})
		}
	}
}

// continuation is large if units lie, within their strata, the way that their genes pull.
func continuation(strata []*stratum) (total float64) {
	for _, s := range strata {
		for place, u := range s.order {
			total += s.pulls[u].Dot(s.offsets[place])
		}
	}
	return total
}
