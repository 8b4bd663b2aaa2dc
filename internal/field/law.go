package field

import (
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
)

// Data are noisy observations of fields, less their means.
type Data struct {
	Nodes  []Node
	Values []float64
	// Noise is each value's own error variance, on top of Covariance.Noise; or nil.
	Noise []float64
}

// Law is the joint Gaussian law of some fields at some points, written as
// Mean + L·z for standard normal z. Element i·len(points) + p belongs to the ith
// chosen field at point p, in z as in the values.
//
// L is a Vecchia (1988) factor: in max–min order, each value is regressed on a
// few near, earlier values and on the nearest data. Applying it takes about
// twenty multiplications an element. A Law is safe for concurrent use.
type Law struct {
	Mean []float64

	rows    []lawRow
	given   []int32 // for each row in turn, the elements it is regressed on
	weights []float64
}

type lawRow struct {
	element, count int32
	sd             float64
}

// NewLaw returns the unconditional law, of mean zero, of every field.
func NewLaw(c Covariance, points []geom.Point) (*Law, error) {
	return Conditional(c, Data{}, c.every(), points)
}

// Simulate draws every field jointly at the points, as [field][point].
func Simulate(c Covariance, points []geom.Point, stream *random.Stream) ([][]float64, error) {
	law, err := NewLaw(c, points)
	if err != nil {
		return nil, err
	}
	return Split(law.Draw(stream), c.Fields()), nil
}

// Conditional returns the law of the chosen fields given the data.
func Conditional(c Covariance, data Data, fields []int, points []geom.Point) (*Law, error) {
	law, err := newLaw(c, data, fields, points, defaultReach(c, len(fields), len(points)))
	if err != nil {
		return nil, err
	}
	law.Mean, err = KrigedMean(c, data, fields, points)
	return law, err
}

// Split cuts values in a Law's layout into one slice for each field.
func Split(values []float64, fields int) [][]float64 {
	parts, n := make([][]float64, fields), len(values)/fields
	for i := range parts {
		parts[i] = values[i*n : (i+1)*n : (i+1)*n]
	}
	return parts
}

func (c Covariance) every() []int {
	fields := make([]int, c.Fields())
	for k := range fields {
		fields[k] = k
	}
	return fields
}

// Dim returns the length of z.
func (l *Law) Dim() int { return len(l.rows) }

// Apply sets out to Mean + L·z. The two may be one slice.
func (l *Law) Apply(z, out []float64) {
	first := 0
	for _, row := range l.rows {
		last := first + int(row.count)
		out[row.element] = row.sd*z[row.element] + sparseDot(l.weights[first:last], l.given[first:last], out)
		first = last
	}
	for i, mean := range l.Mean {
		out[i] += mean
	}
}

// ApplyTranspose sets out to Lᵀg: a gradient in the values becomes one in z.
// The two may be one slice.
func (l *Law) ApplyTranspose(g, out []float64) {
	copy(out, g)
	last := len(l.given)
	for _, row := range slices.Backward(l.rows) {
		first := last - int(row.count)
		sparseAxpy(out[row.element], l.weights[first:last], l.given[first:last], out)
		out[row.element] *= row.sd
		last = first
	}
}

// Whiten sets z so that Apply(z) gives x.
func (l *Law) Whiten(x, z []float64) {
	deviation := make([]float64, len(x))
	for i := range x {
		deviation[i] = x[i] - l.Mean[i]
	}
	first := 0
	for _, row := range l.rows {
		last := first + int(row.count)
		z[row.element] = (deviation[row.element] - sparseDot(l.weights[first:last], l.given[first:last], deviation)) / row.sd
		first = last
	}
}

// Draw returns one joint draw.
func (l *Law) Draw(stream *random.Stream) []float64 {
	x := make([]float64, l.Dim())
	stream.Normals(x)
	l.Apply(x, x)
	return x
}

func sparseDot(weights []float64, given []int32, x []float64) float64 {
	var even, odd float64
	given = given[:len(weights)]
	j := 1
	for ; j < len(weights); j += 2 {
		even += weights[j-1] * x[given[j-1]]
		odd += weights[j] * x[given[j]]
	}
	if j == len(weights) {
		even += weights[j-1] * x[given[j-1]]
	}
	return even + odd
}

func sparseAxpy(a float64, weights []float64, given []int32, x []float64) {
	for j, i := range given[:len(weights)] {
		x[i] += a * weights[j]
	}
}
