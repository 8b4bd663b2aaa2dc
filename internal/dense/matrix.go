// Package dense is the linear algebra inside the samplers' loops: row-major,
// single-threaded, and free of allocation once warm.
//
// A triangular or symmetric matrix is held in its lower triangle; what lies
// above the diagonal is neither read nor written unless a function says so.
// Outputs must not overlap inputs unless a function allows it. Mismatched
// shapes are programming errors, and panic.
package dense

// Matrix is a view of Data in which element (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix { return From(rows, cols, make([]float64, rows*cols)) }

// From views the start of data as a matrix, without copying.
func From(rows, cols int, data []float64) Matrix {
	return Matrix{rows, cols, cols, data[:rows*cols]}
}

// At returns element (i, j). The small methods take a pointer because copying a Matrix costs more than they do.
func (m *Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set stores element (i, j).
func (m *Matrix) Set(i, j int, value float64) { m.Data[i*m.Stride+j] = value }

// Row returns row i, sharing its storage.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Block views the rows×cols block whose first element is (i, j).
func (m Matrix) Block(i, j, rows, cols int) Matrix {
	require(min(i, j, rows, cols) >= 0 && i+rows <= m.Rows && j+cols <= m.Cols)
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	return Matrix{rows, cols, m.Stride, m.Data[i*m.Stride+j:]}
}

// Clone returns a copy with storage of its own.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.CopyFrom(m)
	return c
}

// CopyFrom sets m to src.
func (m Matrix) CopyFrom(src Matrix) {
	require(m.Rows == src.Rows && m.Cols == src.Cols)
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// Mirror copies the lower triangle onto the upper.
func (m Matrix) Mirror() {
	const band = 16
	n := m.order()
	for j := 0; j < n; j += band {
		rows := min(band, n-j)
		Transpose(m.Block(0, j, j, rows), m.Block(j, 0, rows, j))
		for i := j; i < j+rows; i++ {
			for k := j; k < i; k++ {
				m.Set(k, i, m.At(i, k))
			}
		}
	}
}

// ZeroUpper clears what lies above the diagonal, so that a factor can enter Mul.
func (m Matrix) ZeroUpper() {
	for i := range m.order() {
		clear(m.Row(i)[i+1:])
	}
}

// Transpose sets dst to srcᵀ.
func Transpose(dst, src Matrix) {
	require(dst.Rows == src.Cols && dst.Cols == src.Rows && dst.sound() && src.sound())
	transpose(dst.Data, dst.Stride, src.Data, src.Stride, src.Rows, src.Cols)
}

// sound reports whether every element lies within Data; the assembly relies on it.
func (m *Matrix) sound() bool {
	return m.Rows == 0 || m.Cols == 0 ||
		m.Rows > 0 && m.Cols > 0 && m.Stride >= m.Cols && (m.Rows-1)*m.Stride+m.Cols <= len(m.Data)
}

// order returns the side of a square matrix.
func (m *Matrix) order() int {
	require(m.Rows == m.Cols && m.sound())
	return m.Rows
}

func require(ok bool) {
	if !ok {
		panic("dense: shapes do not match")
	}
}
