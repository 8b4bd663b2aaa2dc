//go:build !amd64 || purego

package field

func lookup(dst []float64, codes []code, pieces []piece) { lookupPortable(dst, codes, pieces) }

func spread(sums []piece, codes []code, weights []float64) { spreadPortable(sums, codes, weights) }
