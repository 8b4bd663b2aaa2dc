package regeneration

import (
	"math"
	"strconv"

	"understory/internal/genotype"
)

// sizes counts the copies of each allele by its length, and in all. It is empty unless alleles are whole numbers.
func sizes(l genotype.Locus) (counts map[int]float64, total float64) {
	counts = map[int]float64{}
	for a, n := range l.Counts() {
		size, err := strconv.Atoi(l.Alleles[a])
		if err != nil {
			return nil, 0
		}
		counts[size], total = float64(n), total+float64(n)
	}
	return counts, total
}

// shiftWarnings looks for alleles that two laboratory runs have named differently.
// The loci must be aligned.
func shiftWarnings(adults, juveniles genotype.Locus) (warnings []Warning) {
	const remedy = "As it stands, true parents are ruled out and dispersal looks longer than it is. Recode one file to match the other."
	a, inAdults := sizes(adults)
	j, inJuveniles := sizes(juveniles)
	if min(inAdults, inJuveniles) < 20 {
		return nil
	}
	overlap := func(shift int) (sum float64) {
		for _, allele := range adults.Alleles {
			size, _ := strconv.Atoi(allele)
			sum += min(a[size]/inAdults, j[size+shift]/inJuveniles)
		}
		return sum
	}
	best := 0
	for shift := -6; shift <= 6; shift++ {
		if overlap(shift) > overlap(best) {
			best = shift
		}
	}
	if len(a) > 2 && overlap(best) > max(0.7, overlap(0)+0.35) {
		return []Warning{warn("shifted_alleles", "At %s the juveniles' alleles match the adults' only if they are shifted by %+d bases. %s", adults.Name, -best, remedy)}
	}
	share := inAdults / (inAdults + inJuveniles)
	for _, allele := range adults.Alleles {
		size, _ := strconv.Atoi(allele)
		for _, other := range []int{size - 1, size + 1} {
			// The chance that each allele would keep to one file, were both in both.
			chance := math.Pow(share, a[size]) * math.Pow(1-share, j[other])
			if min(a[size], j[other]) >= 2 && j[size] <= a[size]/20 && a[other] <= j[other]/20 && chance < 0.01 {
				warnings = append(warnings, warn("shifted_alleles", "At %s the adults have allele %d (%.0f copies) where the juveniles have %d (%.0f copies): "+
					"probably one allele, read one base apart. %s", adults.Name, size, a[size], other, j[other], remedy))
			}
		}
	}
	return warnings
}
