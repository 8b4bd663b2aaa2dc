package dense

import "sync"

// Every cubic routine works on a strip: a few columns of the right-hand
// operand, copied so that each row of the strip fills whole vector registers.
// The left-hand operand is read in place, tileRows rows at a time.
const tileRows = 4

// An operand reads element (i, j) at data[at+i*down+j*across]. The steps may be
// swapped or negative, so one kernel serves transposed and reversed matrices.
type operand struct {
	data             []float64
	at, down, across int
}

func (m *Matrix) plain() operand      { return operand{m.Data, 0, m.Stride, 1} }
func (m *Matrix) transposed() operand { return operand{m.Data, 0, 1, m.Stride} }

// from returns the operand whose first element is (i, j) of a.
func (a operand) from(i, j int) operand {
	a.at += i*a.down + j*a.across
	return a
}

// A strip holds rows of width numbers.
type strip struct {
	data  []float64
	width int
}

var strips = sync.Pool{New: func() any { return new(strip) }}

// borrowStrip returns a strip of at least the given rows, fit for an operand
// of the given columns. Its contents are arbitrary.
func borrowStrip(rows, columns int) *strip {
	s := strips.Get().(*strip)
	s.width = stripWidth(columns)
	if size := (rows + s.width) * s.width; len(s.data) < size {
		// The allocator puts large blocks on a page boundary, and so each row on a cache line.
		s.data = make([]float64, max(size, 8192))
	}
	return s
}

func (s *strip) release() { strips.Put(s) }

// load fills the first rows of s from b, padding with zeros beyond cols.
func (s *strip) load(b operand, rows, cols int) {
	if cols < s.width {
		clear(s.data[:rows*s.width])
	}
	if b.across != 1 {
		transpose(s.data, s.width, b.data[b.at:], b.across, cols, rows)
		return
	}
	for i := range rows {
		copy(s.data[i*s.width:][:cols], b.data[b.at+i*b.down:])
	}
}

// store is the reverse of load.
func (s *strip) store(b operand, rows, cols int) {
	if b.across != 1 {
		transpose(b.data[b.at:], b.across, s.data, s.width, rows, cols)
		return
	}
	for i := range rows {
		copy(b.data[b.at+i*b.down:][:cols], s.data[i*s.width:])
	}
}

// forward replaces the first n rows of s by L⁻¹ times them.
func (s *strip) forward(l operand, n int) { substitute(l, n, s, 0, s.width) }

// backward replaces the first n rows of s by L⁻ᵀ times them. Read from its
// last element backwards, Lᵀ is lower triangular too.
func (s *strip) backward(l operand, n int) {
	reversed := operand{l.data, l.from(n-1, n-1).at, -l.across, -l.down}
	substitute(reversed, n, s, (n-1)*s.width, -s.width)
}
