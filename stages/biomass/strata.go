package biomass

import (
	"slices"
	"strconv"

	"understory/formats/gis"
	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/biomass"
	"understory/stages/stage"
)

const geometryColumn = gis.GeometryColumn

// strata are the survey's units, in order of name. Areas and Shapes are empty if unknown.
type strata struct {
	Names      []string
	Neighbours [][2]int // each pair once
	Areas      []float64
	Shapes     []geom.Window

	AreaUnit, LengthUnit, CRS string
}

// nameColumns lists the columns that may name strata in their own tables, best first.
func (c columns) nameColumns() []string { return []string{c.stratumColumn(), "stratum", "id", "name"} }

func firstOf(d *stage.Data, columns ...string) string {
	return columns[max(slices.IndexFunc(columns, d.Has), 0)]
}

func readStrata(job *stage.Job, sites *stage.Data, s readSettings) (st strata) {
	if s.Strata != "" {
		st = listedStrata(job.Data(strataInput), s.columns, !sites.Has(s.stratumColumn()))
	} else {
		st.Names = classesOf(sites, s.stratumColumn(), model.MaxStrata)
	}
	switch {
	case job.Err() != nil:
	case s.Neighbours != "":
		st.link(job.Data(neighboursInput), s.columns)
	case len(st.Shapes) > 0:
		for i, others := range geom.Adjacent(st.Shapes, map[string]geom.Contact{"edge": geom.Rook, "corner": geom.Queen}[s.Contact]) {
			for _, j := range others {
				st.join(i, j)
			}
		}
	}
	slices.SortFunc(st.Neighbours, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	st.Neighbours = slices.Compact(st.Neighbours)
	return st
}

func (st *strata) join(i, j int) {
	if i != j {
		st.Neighbours = append(st.Neighbours, [2]int{min(i, j), max(i, j)})
	}
}

// listedStrata reads polygons, of which several may make one stratum, or a table of areas.
func listedStrata(d *stage.Data, c columns, mayNumber bool) (st strata) {
	column, drawn := firstOf(d, c.nameColumns()...), d.Has(geometryColumn)
	var ofRow []int
	if drawn && mayNumber && c.Stratum == "" && !d.Has(column) {
		for row := range d.Rows() {
			st.Names, ofRow = append(st.Names, strconv.Itoa(row+1)), append(ofRow, row)
		}
	} else {
		st.Names = classesOf(d, column, model.MaxStrata)
		ofRow = classify(d, column, st.Names)
	}
	if len(st.Names) == 0 || len(st.Names) > model.MaxStrata {
		d.Refuse(-1, "", fault.New("there are %d strata, and the limit is from 1 to %d", len(st.Names), model.MaxStrata).Fix("merge strata, or do without them"))
		return strata{}
	}
	if d.Has("area") {
		st.Areas, st.AreaUnit = make([]float64, len(st.Names)), d.Need("area").Unit
		for row, area := range positive(d, "area") {
			if !drawn && st.Areas[ofRow[row]] > 0 {
				d.Refuse(row, column, fault.New("the stratum %q is listed twice", st.Names[ofRow[row]]).Fix("keep one row for each"))
			}
			st.Areas[ofRow[row]] += area
		}
	}
	if drawn {
		st.Shapes, st.LengthUnit, st.CRS = make([]geom.Window, len(st.Names)), d.Need(geometryColumn).Unit, d.CRS
		for row, text := range d.Texts(geometryColumn) {
			feature, err := gis.ParseWKT(text)
			window := geom.Polygons(feature.Parts...)
			if err != nil || window.Validate() != nil {
				d.Refuse(row, geometryColumn, fault.New("this is not a valid polygon").Fix("read the file with `as: polygons`, which says what is wrong"))
				break
			}
			st.Shapes[ofRow[row]] = geom.Union(st.Shapes[ofRow[row]], window)
		}
	}
	return st
}

func positive(d *stage.Data, column string) []float64 {
	values := d.Complete(column)
	if row := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); row >= 0 {
		d.Refuse(row, column, fault.New("the %s is %g, but it must be positive", column, values[row]).Fix("correct it"))
	}
	return values
}

// link reads a table of pairs. Without a list of strata, it may name ones that have no tows.
func (st *strata) link(d *stage.Data, c columns) {
	columns := [2]string{firstOf(d, c.nameColumns()...), firstOf(d, "neighbour", "neighbor")}
	names := [2][]string{d.Texts(columns[0]), d.Texts(columns[1])}
	if c.Strata == "" {
		towed := newNameIndex(st.Names)
		st.Names = distinct(append(st.Names, slices.DeleteFunc(slices.Concat(names[:]...), func(name string) bool { return towed.find(name) >= 0 })...))
	}
	firsts, index := classify(d, columns[0], st.Names), newNameIndex(st.Names)
	for row, name := range names[1] {
		if j := index.find(name); j >= 0 {
			st.join(firsts[row], j)
		} else if name != "" { // an empty cell lists an island
			d.Refuse(row, columns[1], fault.New("%q is not among the strata", name).Fix("%s", fault.Choose(name, st.Names)))
			return
		}
	}
}

// assign gives each row's stratum: the one that it names or else the polygon that it lies in.
func (st strata) assign(d *stage.Data, column string) []int {
	if x := d.Find("x"); len(st.Shapes) > 0 && x != nil && (x.Unit != st.LengthUnit || d.CRS != st.CRS) {
		d.Refuse(-1, "x", fault.New("these coordinates are in %s (%s), but the strata's in %s (%s)", x.Unit, d.CRS, st.LengthUnit, st.CRS).
			Fix("give the workflow one projected `crs`, and both ingest stages the same `units`"))
	}
	if d.Has(column) || len(st.Shapes) == 0 {
		return classify(d, column, st.Names)
	}
	bounds, found := make([]geom.Box, len(st.Shapes)), make([]int, d.Rows())
	for i, shape := range st.Shapes {
		bounds[i] = shape.Bounds().Expand(1e-6 * shape.Bounds().Diagonal())
	}
	for row, p := range d.Points() {
		found[row] = -1
		for i := 0; i < len(bounds) && found[row] < 0; i++ {
			if bounds[i].Contains(p) && st.Shapes[i].Contains(p) {
				found[row] = i
			}
		}
		if found[row] < 0 {
			d.Refuse(row, "x", fault.New("(%g, %g) lies in no stratum", p.X, p.Y).
				Fix("correct the coordinates, remove the row, or name every row's stratum in a column %s", column))
			break
		}
	}
	return found
}
