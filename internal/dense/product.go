package dense

// A block of the left operand stays in the second-level cache, and a strip in the first.
const (
	blockRows  = 256
	blockDepth = 192
)

// Mul sets c to αab + βc. Here and below, c need not be finite when β is zero.
func Mul(c Matrix, alpha float64, a, b Matrix, beta float64) {
	require(c.Rows == a.Rows && a.Cols == b.Rows && b.Cols == c.Cols && a.sound() && b.sound())
	product{c, alpha, a.plain(), b.plain(), a.Cols, false}.addTo(beta)
}

// MulTransposedA sets c to αaᵀb + βc.
func MulTransposedA(c Matrix, alpha float64, a, b Matrix, beta float64) {
	require(c.Rows == a.Cols && a.Rows == b.Rows && b.Cols == c.Cols && a.sound() && b.sound())
	product{c, alpha, a.transposed(), b.plain(), a.Rows, false}.addTo(beta)
}

// MulTransposedB sets c to αabᵀ + βc.
func MulTransposedB(c Matrix, alpha float64, a, b Matrix, beta float64) {
	require(c.Rows == a.Rows && a.Cols == b.Cols && b.Rows == c.Cols && a.sound() && b.sound())
	product{c, alpha, a.plain(), b.transposed(), a.Cols, false}.addTo(beta)
}

// RankUpdate sets the lower triangle of c to that of αaaᵀ + βc.
func RankUpdate(c Matrix, alpha float64, a Matrix, beta float64) {
	require(c.order() == a.Rows && a.sound())
	product{c, alpha, a.plain(), a.transposed(), a.Cols, true}.addTo(beta)
}

// RankUpdateTransposed sets the lower triangle of c to that of αaᵀa + βc.
func RankUpdateTransposed(c Matrix, alpha float64, a Matrix, beta float64) {
	require(c.order() == a.Cols && a.sound())
	product{c, alpha, a.transposed(), a.plain(), a.Rows, true}.addTo(beta)
}

// A product is αab on its way into c.
type product struct {
	c     Matrix
	alpha float64
	a, b  operand
	depth int  // the columns of a and the rows of b
	lower bool // leave c alone above the diagonal
}

func (p product) addTo(beta float64) {
	require(p.c.sound())
	for i := 0; i < p.c.Rows && beta != 1; i++ {
		Scale(beta, p.row(i))
	}
	s := borrowStrip(blockDepth, p.c.Cols)
	defer s.release()
	for k := 0; k < p.depth; k += blockDepth {
		for i := 0; i < p.c.Rows; i += blockRows {
			p.addBlock(s, i, min(i+blockRows, p.c.Rows), k, min(blockDepth, p.depth-k))
		}
	}
}

// row returns the part of row i of c that may be written.
func (p *product) row(i int) []float64 {
	if p.lower {
		return p.c.Row(i)[:i+1]
	}
	return p.c.Row(i)
}

// addBlock adds terms k to k+depth of the product to rows first to last of c, exclusive.
func (p *product) addBlock(s *strip, first, last, k, depth int) {
	for j, cols := 0, len(p.row(last-1)); j < cols; j += s.width {
		s.load(p.b.from(k, j), depth, min(s.width, cols-j))
		if p.lower {
			first = max(first, j)
		}
		for i := first; i < last; i += tileRows {
			a, rows := p.a.from(i, k), min(tileRows, last-i)
			if j+s.width <= len(p.row(i)) {
				multiplyTile(p.c.Data[i*p.c.Stride+j:], p.c.Stride, p.alpha, a, rows, depth, s)
				continue
			}
			// A tile that overhangs the edge or the diagonal is made in the strip's spare rows.
			spare := s.data[blockDepth*s.width:][:tileRows*s.width]
			clear(spare)
			multiplyTile(spare, s.width, p.alpha, a, rows, depth, s)
			for r := range rows {
				row := p.row(i + r)[j:]
				row = row[:min(len(row), s.width)]
				axpy(1, spare[r*s.width:][:len(row)], row)
			}
		}
	}
}
