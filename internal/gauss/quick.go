package gauss

import "math"

const piecesPerSD = 128

// tail holds the cubic Hermite pieces of Φ(−z), for z from 0 to far.
var tail = func() (pieces [far * piecesPerSD][4]float64) {
	for i := range pieces {
		from, to := float64(i)/piecesPerSD, float64(i+1)/piecesPerSD
		value, rise := math.Erfc(from/math.Sqrt2)/2, -Interval(from, to)
		first, last := -density(from)/piecesPerSD, -density(to)/piecesPerSD
		pieces[i] = [4]float64{value, first, 3*rise - 2*first - last, first + last - 2*rise}
	}
	return pieces
}()

func quickTail(z float64) float64 {
	z *= piecesPerSD
	if !(z < float64(len(tail))) {
		return 0
	}
	c, t := &tail[int(z)], z-float64(int(z))
	return c[0] + t*(c[1]+t*(c[2]+t*c[3]))
}

// QuickInterval is Interval from a table, several times faster. Its error is about 10⁻¹¹.
func QuickInterval(low, high float64) float64 {
	switch {
	case low >= 0:
		return quickTail(low) - quickTail(high)
	case high <= 0:
		return quickTail(-high) - quickTail(-low)
	}
	return 1 - quickTail(-low) - quickTail(high)
}
