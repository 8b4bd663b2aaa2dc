// Package community sets species out by where they grow: a distance matrix, a
// tree and an ordination.
package community

import (
	"math"
	"math/bits"

	"understory/internal/random"
	"understory/models/pattern/internal/index"
)

// Block is a patch of quadrats, which the bootstrap resamples whole.
type Block struct {
	quadrats int
	present  [][]uint64 // a set of quadrats for each species
}

// NewBlock takes each species' presence, 0 or 1, in all quadrats, and the block's quadrats.
func NewBlock(presence [][]uint8, quadrats []int) Block {
	b := Block{quadrats: len(quadrats)}
	for _, present := range presence {
		set := make([]uint64, (len(quadrats)+63)/64)
		for i, quadrat := range quadrats {
			set[i/64] |= uint64(present[quadrat]) << (i % 64)
		}
		b.present = append(b.present, set)
	}
	return b
}

// Distances returns √((1 − φ)/2) between the species' presences. Since all share
// the quadrats, φ is a Gram matrix and the distance is Euclidean. A species that
// is everywhere or nowhere, as a resample can make it, is given φ = 0.
func Distances(blocks []Block) [][]float64 {
	species := len(blocks[0].present)
	both, quadrats := square(species), 0.0
	for _, b := range blocks {
		quadrats += float64(b.quadrats)
		for i, first := range b.present {
			for j, second := range b.present[:i+1] {
				count := 0
				for k, word := range first {
					count += bits.OnesCount64(word & second[k])
				}
				both[i][j] += float64(count)
			}
		}
	}
	d := square(species)
	for i := range d {
		for j := range i {
			a, ni, nj := both[i][j], both[i][i], both[j][j]
			phi := index.Table{{a, ni - a}, {nj - a, quadrats - ni - nj + a}}.Phi()
			if math.IsNaN(phi) {
				phi = 0
			}
			d[i][j] = math.Sqrt(max(0, 1-phi) / 2)
			d[j][i] = d[i][j]
		}
	}
	return d
}

func square(n int) [][]float64 {
	m := make([][]float64, n)
	for i := range m {
		m[i] = make([]float64, n)
	}
	return m
}

// Support returns, for each fork, the share of resamples of the blocks whose tree has the same group.
func Support(blocks []Block, forks []Fork, resamples int, stream *random.Stream) []float64 {
	// A group is known by the sum of its species' random keys.
	keys := make([]uint64, len(forks)+1)
	for i := range keys {
		keys[i] = stream.Uint64()
	}
	groups := func(forks []Fork) []uint64 {
		sums := append([]uint64(nil), keys...)
		for _, f := range forks {
			sums = append(sums, sums[f.Left]+sums[f.Right])
		}
		return sums[len(keys):]
	}
	seen, drawn := map[uint64]int{}, make([]Block, len(blocks))
	for range resamples {
		for i := range drawn {
			drawn[i] = blocks[stream.IntN(len(blocks))]
		}
		for _, group := range groups(Cluster(Distances(drawn))) {
			seen[group]++
		}
	}
	support := make([]float64, len(forks))
	for i, group := range groups(forks) {
		support[i] = float64(seen[group]) / float64(resamples)
	}
	return support
}
