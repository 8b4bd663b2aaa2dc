// Package mesh integrates seed rain and survival over a window. Survival is
// constant on the cells of its covariates' grids, and those are followed
// exactly; rain is taken as even within the cells of one grid of its own.
package mesh

import (
	"encoding/binary"
	"slices"

	"understory/internal/geom"
)

// Habitats numbers the distinct combinations of one cell from each of some
// grids. Survival is the same throughout one.
type Habitats struct {
	Grids []geom.Grid
	Cells [][]int32 // [grid][habitat]
	Len   int

	numbers map[string]int
	key     []byte
}

// NewHabitats starts with none.
func NewHabitats(grids []geom.Grid) *Habitats {
	return &Habitats{Grids: grids, Cells: make([][]int32, len(grids)), numbers: map[string]int{}}
}

// At returns the habitat at a point, adding it if it is new, or false if a grid does not reach there.
func (h *Habitats) At(p geom.Point) (int, bool) {
	h.key = h.key[:0]
	for _, g := range h.Grids {
		cell, ok := g.Locate(p)
		if !ok {
			return 0, false
		}
		h.key = binary.LittleEndian.AppendUint32(h.key, uint32(cell))
	}
	number, ok := h.numbers[string(h.key)]
	if !ok {
		number, h.numbers[string(h.key)] = h.Len, h.Len
		h.Len++
		for g := range h.Grids {
			h.Cells[g] = append(h.Cells[g], int32(binary.LittleEndian.Uint32(h.key[4*g:])))
		}
	}
	return number, true
}

// Cell is the part of a grid's cell that lies in the window.
type Cell struct {
	Index  int // in the grid
	Centre geom.Point
	Area   float64
	Whole  bool
	// Mapped is the part of Area for which survival is known.
	Mapped float64
}

// Patch is the part of a Cell in one habitat.
type Patch struct {
	Cell, Habitat int32
	Area          float64
}

// Mesh is a window cut into cells and patches.
type Mesh struct {
	Window  geom.Window
	Grid    geom.Grid
	Cells   []Cell
	Patches []Patch
}

// New cuts up a window. Locate gives the habitat at a point, or false where survival is unknown.
func New(window geom.Window, grid geom.Grid, layers []geom.Grid, locate func(geom.Point) (int, bool)) *Mesh {
	m := &Mesh{Window: window, Grid: grid}
	for index, area := range grid.Areas(window) {
		if area == 0 {
			continue
		}
		box := grid.Cell(index)
		cell := Cell{Index: index, Centre: box.Centre(), Area: area, Whole: area == grid.CellArea()}
		if !cell.Whole {
			cell.Centre = centroid(window, box)
		}
		m.Cells = append(m.Cells, cell)
		m.addPatches(box, layers, locate)
	}
	return m
}

func (m *Mesh) addPatches(box geom.Box, layers []geom.Grid, locate func(geom.Point) (int, bool)) {
	xs, ys := []float64{box.Min.X, box.Max.X}, []float64{box.Min.Y, box.Max.Y}
	for _, g := range layers {
		xs, ys = cut(xs, g.X0, g.CellX), cut(ys, g.Y0, g.CellY)
	}
	cell := &m.Cells[len(m.Cells)-1]
	for row := range len(ys) - 1 {
		for col := range len(xs) - 1 {
			piece := geom.Box{Min: geom.Point{X: xs[col], Y: ys[row]}, Max: geom.Point{X: xs[col+1], Y: ys[row+1]}}
			area := cell.Area * piece.Area() / box.Area()
			if !cell.Whole && piece != box {
				area = m.Window.Overlap(piece.Window())
			}
			if area < 1e-9*box.Area() {
				continue
			}
			if habitat, ok := locate(piece.Centre()); ok {
				m.Patches = append(m.Patches, Patch{int32(len(m.Cells) - 1), int32(habitat), area})
				cell.Mapped += area
			}
		}
	}
}

// cut adds the lines origin + k·step that fall between the ends of sorted cuts.
func cut(cuts []float64, origin, step float64) []float64 {
	low, high := cuts[0], cuts[len(cuts)-1]
	near := 1e-6 * min(high-low, step)
	for k := int((low - origin) / step); origin+float64(k)*step < high; k++ {
		line := origin + float64(k)*step
		if i, _ := slices.BinarySearch(cuts, line); i > 0 && line-cuts[i-1] > near && cuts[i]-line > near {
			cuts = slices.Insert(cuts, i, line)
		}
	}
	return cuts
}

// centroid locates the part of a box that is in the window, to an eighth of its side.
func centroid(window geom.Window, box geom.Box) geom.Point {
	fine := geom.Grid{X0: box.Min.X, Y0: box.Min.Y, CellX: box.Width() / 8, CellY: box.Height() / 8, Cols: 8, Rows: 8}
	var sum geom.Point
	total := 0.0
	for i, area := range fine.Areas(window) {
		sum, total = sum.Add(fine.Centre(i).Sub(box.Min).Scale(area)), total+area
	}
	if total == 0 {
		return box.Centre()
	}
	return box.Min.Add(sum.Scale(1 / total))
}

// Gather sets each cell to the integral over it of a value given by habitat.
func (m *Mesh) Gather(byCell, byHabitat []float64) {
	clear(byCell)
	for _, p := range m.Patches {
		byCell[p.Cell] += p.Area * byHabitat[p.Habitat]
	}
}

// Scatter sets each habitat to the integral over it of a value given by cell.
func (m *Mesh) Scatter(byHabitat, byCell []float64) {
	clear(byHabitat)
	for _, p := range m.Patches {
		byHabitat[p.Habitat] += p.Area * byCell[p.Cell]
	}
}
