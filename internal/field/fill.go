package field

// lookupPortable sets each dst[i] to the covariance that codes[i] locates.
func lookupPortable(dst []float64, codes []code, pieces []piece) {
	for i, c := range codes[:len(dst)] {
		dst[i] = evaluate(pieces, c)
	}
}

// spreadPortable is the transpose of lookup: it adds to sums the derivatives of
// Σ weights[i]·dst[i] with respect to the pieces.
func spreadPortable(sums []piece, codes []code, weights []float64) {
	for i, c := range codes[:len(weights)] {
		p, t, w := &sums[c>>fractionBits], float64(uint16(c))*perFraction, weights[i]
		p[0] += w
		p[1] += w * t
		p[2] += w * t * t
		p[3] += w * t * t * t
	}
}
