//go:build !purego

package field

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// The assembly does not check codes against the table: both come from one ruler.

func lookup(dst []float64, codes []code, pieces []piece) {
	if !vectorised || len(dst) < 4 {
		lookupPortable(dst, codes, pieces)
		return
	}
	lookupAVX2(&dst[0], &codes[:len(dst)][0], &pieces[0], len(dst))
}

func spread(sums []piece, codes []code, weights []float64) {
	whole := 0
	if vectorised && len(weights) >= 4 {
		whole = len(weights) &^ 3
		spreadAVX2(&sums[0], &codes[:whole][0], &weights[0], whole)
	}
	spreadPortable(sums, codes[whole:], weights[whole:])
}

// lookupAVX2 needs n ≥ 4.
//
//go:noescape
func lookupAVX2(dst *float64, codes *code, pieces *piece, n int)

// spreadAVX2 needs n to be a positive multiple of 4.
//
//go:noescape
func spreadAVX2(sums *piece, codes *code, weights *float64, n int)
