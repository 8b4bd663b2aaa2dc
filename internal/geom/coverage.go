package geom

import "math"

// Areas returns the exact area of each cell that lies inside w. A cell that w
// fills or misses, but for rounding, gets exactly CellArea or zero.
func (g Grid) Areas(w Window) []float64 {
	shares := make([]float64, g.Len())
	toCells := func(p Point) Point { return Point{(p.X - g.X0) / g.CellX, (p.Y - g.Y0) / g.CellY} }
	for _, e := range w.edges() {
		g.addEdge(shares, toCells(e.From), toCells(e.To))
	}
	for i := range shares {
		if i%g.Cols > 0 {
			shares[i] += shares[i-1]
		}
	}
	for _, c := range w.Discs {
		g.addDisc(shares, c, toCells(c.bounds().Min), toCells(c.bounds().Max))
	}
	noise := 1e-11 + slack(g.Bounds().size())/min(g.CellX, g.CellY)
	for i, share := range shares {
		switch {
		case share < noise:
			share = 0
		case share > 1-noise:
			share = 1
		}
		shares[i] = share * g.CellArea()
	}
	return shares
}

// addEdge records how the covered share of a cell changes from its western
// neighbour's on account of the edge ab, which is given in cells.
func (g Grid) addEdge(changes []float64, a, b Point) {
	sign := -1.0
	if a.Y > b.Y {
		a, b, sign = b, a, 1
	}
	if a.Y == b.Y {
		return
	}
	x := func(y float64) float64 { return a.X + (b.X-a.X)*((y-a.Y)/(b.Y-a.Y)) }
	for row := clampIndex(a.Y, g.Rows); row < clampIndex(math.Ceil(b.Y), g.Rows); row++ {
		south, north := max(a.Y, float64(row)), min(b.Y, float64(row+1))
		west, east := min(x(south), x(north)), max(x(south), x(north))
		before := 0.0
		for col := clampIndex(west, g.Cols); col < g.Cols && before < 1; col++ {
			share := shareEastOf(west-float64(col), east-float64(col))
			changes[row*g.Cols+col] += sign * (north - south) * (share - before)
			before = share
		}
	}
}

// shareEastOf returns the mean length of [0, 1] that lies east of x, for x uniform on [west, east].
func shareEastOf(west, east float64) float64 {
	switch {
	case east <= 0:
		return 1
	case west >= 1:
		return 0
	case west == east:
		return 1 - west
	}
	from, to := max(west, 0), min(east, 1)
	return ((from - west) + (to-from)*(1-(from+to)/2)) / (east - west)
}

func clampIndex(t float64, n int) int { return int(min(max(t, 0), float64(n))) }

// addDisc adds the share of each cell inside c, whose bounds in cells are low and high.
func (g Grid) addDisc(shares []float64, c Circle, low, high Point) {
	reach := math.Hypot(g.CellX, g.CellY) / 2
	for row := clampIndex(low.Y, g.Rows); row < clampIndex(high.Y+1, g.Rows); row++ {
		for col := clampIndex(low.X, g.Cols); col < clampIndex(high.X+1, g.Cols); col++ {
			i := row*g.Cols + col
			switch d := g.Centre(i).Distance(c.Centre); {
			case d+reach <= c.Radius:
				shares[i]++
			case d-reach < c.Radius:
				for e := range g.Cell(i).ring().Edges() {
					shares[i] += c.wedge(e) / g.CellArea()
				}
			}
		}
	}
}
