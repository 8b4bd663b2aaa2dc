package report

// A Point is a place on a map. It converts to and from any other struct{ X, Y float64 }.
type Point struct{ X, Y float64 }

// A Map is drawn with equal scales on both axes, a scale bar and a legend. Its layers are stacked in the order of the
// fields below. Cells, Polygons and Points that carry values all take their colours from the one Scale.
type Map struct {
	Unit     string // of the coordinates; "m" if empty
	Scale    Scale
	Cells    Cells
	Polygons []Polygon
	Segments []Segments
	Outlines []Outline
	Points   []Points
}

// Cells are rectangles of one size on a regular grid, which need not be full.
type Cells struct {
	X, Y          []float64 // centres
	Values        []float64
	Width, Height float64 // if zero, the smallest gap between centres
}

// A Polygon is an area filled with the colour of its value. Rings after the first are holes.
type Polygon struct {
	Rings [][]Point
	Value float64
}

// Segments are straight links, such as from parent to offspring or along a boundary.
type Segments struct {
	Label    string // for the legend
	From, To []Point
	Weights  []float64 // optional, from 0 to 1: heavier links are wider and darker
}

// An Outline is the boundary of a window.
type Outline struct {
	Label  string
	Rings  [][]Point
	Dashed bool
}

// Points are places marked alike.
type Points struct {
	Label  string
	X, Y   []float64
	Values []float64 // optional: colours on the map's Scale
	Sizes  []float64 // optional: a mark's area is proportional to its size
	Mark   Mark
}

// A Mark is the shape of a point.
type Mark int

// The shapes of points.
const (
	Circle Mark = iota
	Dot         // small, for many points
	Triangle
	Square
	Cross
)

// A Scale turns values into colours.
type Scale struct {
	Kind     ScaleKind
	Label    string   // the quantity and its unit, such as "slope (%)"
	Min, Max float64  // if equal, the range of the values
	Centre   float64  // the neutral value of a Diverging scale
	Log      bool     // colour by the logarithm of the value
	Classes  []string // for Classes and Ordered: value i, counted from 0, is Classes[i]
}

// A ScaleKind is a family of colours.
type ScaleKind int

// The families of colours.
const (
	Continuous  ScaleKind = iota // from low to high
	Uncertainty                  // from low to high, in colours that cannot be mistaken for a map of means
	Diverging                    // either side of Centre
	Classes                      // unordered classes, such as clusters
	Ordered                      // ordered classes, such as drainage
)
