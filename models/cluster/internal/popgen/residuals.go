package popgen

import (
	"math"

	"understory/internal/dense"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/random"
)

// Beyond these limits, which bound its cost, the test of isolation uses a sample.
const (
	maxUnits = 400
	maxLoci  = 2000
)

// unit is the individuals of one population at one place. Kin and colonies make
// them alike, so they count as one observation.
type unit struct {
	at      geom.Point
	members []int
}

// unitsByLabel lists each population's units, if it has enough to permute.
func unitsByLabel(points []geom.Point, labels []int, stream *random.Stream) (strata [][]unit) {
	type key struct {
		at    geom.Point
		label int
	}
	var units []unit
	seen := map[key]int{}
	for i, label := range labels {
		if label < 0 || !points[i].Finite() {
			continue
		}
		j, ok := seen[key{points[i], label}]
		if !ok {
			j, seen[key{points[i], label}] = len(units), len(units)
			units = append(units, unit{at: points[i]})
		}
		units[j].members = append(units[j].members, i)
	}
	stream.Shuffle(len(units), func(i, j int) { units[i], units[j] = units[j], units[i] })
	var byLabel [][]unit
	for _, u := range units[:min(len(units), maxUnits)] {
		label := labels[u.members[0]]
		for len(byLabel) <= label {
			byLabel = append(byLabel, nil)
		}
		byLabel[label] = append(byLabel[label], u)
	}
	for _, units := range byLabel {
		if len(units) >= 4 {
			strata = append(strata, units)
		}
	}
	return strata
}

// departures returns how the allele frequencies of each unit depart from the mean of them all, and that mean.
func departures(m genotype.Matrix, units []unit) (residuals [][]float64, means []float64) {
	residuals = make([][]float64, len(units))
	for l := 0; l < len(m.Loci); l += (len(m.Loci) + maxLoci - 1) / maxLoci {
		means = append(means, appendResiduals(residuals, &m.Loci[l], units)...)
	}
	return residuals, means
}

// similarities returns the correlations between residuals, which it scales to unit length.
func similarities(residuals [][]float64) [][]float64 {
	for _, r := range residuals {
		if norm := math.Sqrt(dense.Dot(r, r)); norm > 1e-9 {
			dense.Scale(1/norm, r)
		}
	}
	similar := make([][]float64, len(residuals))
	for u := range similar {
		similar[u] = make([]float64, len(residuals))
		for v := range u {
			similar[u][v] = dense.Dot(residuals[u], residuals[v])
			similar[v][u] = similar[u][v]
		}
	}
	return similar
}

// appendResiduals adds one locus, and returns its mean. A unit that is not typed there
// gets zeros; if none is, the mean is NaN.
func appendResiduals(residuals [][]float64, locus *genotype.Locus, units []unit) []float64 {
	mean, typed := make([]float64, len(locus.Alleles)), [][]float64{}
	for u := range units {
		residuals[u] = append(residuals[u], make([]float64, len(mean))...)
		own, copies := residuals[u][len(residuals[u])-len(mean):], 0.0
		for _, i := range units[u].members {
			call := locus.Calls[i]
			for _, a := range call[:call.Copies()] {
				own[a]++
				copies++
			}
		}
		if copies > 0 {
			dense.Scale(1/copies, own)
			dense.Axpy(1, own, mean)
			typed = append(typed, own)
		}
	}
	for a := range mean {
		mean[a] /= float64(len(typed))
	}
	for _, own := range typed {
		dense.Axpy(-1, mean, own)
	}
	return mean
}
