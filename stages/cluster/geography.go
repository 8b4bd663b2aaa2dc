package cluster

import (
	"fmt"
	"math"
	"slices"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/cluster"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

// mapCells is the number of cells along the longer side of the map.
const mapCells = 100

// addGeography adds the map, the boundaries and the check for a cline, wherever there are positions.
func (r *result) addGeography(seed uint64) {
	located := slices.DeleteFunc(slices.Clone(r.data.Points), func(p geom.Point) bool { return !p.Finite() })
	bounds := geom.BoundsOf(located)
	if bounds.Diagonal() == 0 {
		return
	}
	if lost := len(r.ids) - len(located); lost > 0 {
		r.out.Warn("no_position", "%s without coordinates had to be left out of the map and of the check for isolation by distance.", report.Count(lost, "individual", "individuals"))
	}
	cell := max(bounds.Width(), bounds.Height()) / (mapCells - 4)
	grid := geom.Cover(bounds.Expand(2*cell), cell)
	r.out.Table("map", r.mapTable(grid, located)).Table("boundaries", r.boundaryTable(grid.Bounds()))
	r.addIsolation(r.mode().Isolation(r.data, seed))
}

// mapTable leaves out the cells that are further from every sample than an eighth of the map's diagonal.
func (r *result) mapTable(grid geom.Grid, located []geom.Point) *table.Table {
	tree, reach := geom.NewTree(located), grid.Bounds().Diagonal()/8
	centres := slices.DeleteFunc(grid.Centres(), func(p geom.Point) bool { return tree.Nearest(p).Distance > reach })
	shares := r.mode().Map(r.data.Points, centres)
	t := stage.PointTable(centres, r.unit).Add(
		table.Ints("cluster", slice.Map(shares, func(row []float64) int { return slices.Index(row, slices.Max(row)) + 1 })),
		tabulate.Floats("probability", shares, func(row []float64) float64 { return min(slices.Max(row), 1) }),
	)
	for k := range r.k {
		t.Add(tabulate.Floats(fmt.Sprintf("membership_%d", k+1), shares, func(row []float64) float64 { return min(row[k], 1) }))
	}
	return stage.OnGrid(t, grid)
}

func (r *result) boundaryTable(box geom.Box) *table.Table {
	bs := r.mode().Boundaries(r.data.Points, box)
	return table.New(
		table.Texts("from", slice.Map(bs, func(b model.Boundary) string { return r.ids[b.Individuals[0]] })),
		table.Texts("to", slice.Map(bs, func(b model.Boundary) string { return r.ids[b.Individuals[1]] })),
		tabulate.Floats("probability", bs, func(b model.Boundary) float64 { return b.Probability }),
		tabulate.Floats("x0", bs, func(b model.Boundary) float64 { return b.Line.From.X }).In(r.unit),
		tabulate.Floats("y0", bs, func(b model.Boundary) float64 { return b.Line.From.Y }).In(r.unit),
		tabulate.Floats("x1", bs, func(b model.Boundary) float64 { return b.Line.To.X }).In(r.unit),
		tabulate.Floats("y1", bs, func(b model.Boundary) float64 { return b.Line.To.Y }).In(r.unit),
	)
}

func (r *result) addIsolation(test model.Isolation) {
	if len(test.Classes) == 0 {
		if r.mode().Occupied > 1 {
			r.out.Warn("isolation_untested", "No cluster has sure members at four or more places, so isolation by distance could not be ruled out as the cause of the clusters.")
		}
		return
	}
	r.measure("isolation_correlation", test.Correlation)
	r.measure("isolation_p", test.P)
	r.measure("gradient_p", test.GradientP)
	var pairs []int
	var distance, similarity, low, high []float64
	for _, c := range test.Classes {
		pairs, distance, similarity = append(pairs, c.Pairs), append(distance, c.Distance), append(similarity, c.Similarity)
		low, high = append(low, c.Low), append(high, c.High)
	}
	r.out.Table("isolation", table.New(table.Floats("distance", distance).In(r.unit), table.Ints("pairs", pairs),
		table.Floats("similarity", similarity), table.Floats("low", low), table.Floats("high", high)))
	evidence := fmt.Sprintf("Mantel r = %.2f, p = %.2g", test.Correlation, test.P)
	if !math.IsNaN(test.GradientP) {
		evidence += fmt.Sprintf("; for the gradient between clusters going on within them, p = %.2g", test.GradientP)
	}
	switch clusters := r.mode().Occupied; {
	case !test.Found(clusters):
	case clusters > 1:
		r.out.Warn("isolation_by_distance", "Genes change with distance even within the clusters (%s). A cline, or isolation by distance, "+
			"may be passing for clusters: do not read their boundaries as barriers without other evidence.", evidence)
	default:
		r.out.Warn("isolation_by_distance", "There is one cluster, but it is not well mixed: genetic similarity falls with distance (%s), "+
			"as under a cline or isolation by distance.", evidence)
	}
}
