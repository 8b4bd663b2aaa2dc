package report

// A Chart shows series against two axes.
type Chart struct {
	X, Y   Axis
	Series []Series
	Rules  []Rule
}

// Panels are low charts, one under another, that share a legend.
type Panels []Panel

// A Panel is one of several charts.
type Panel struct {
	Title string
	Chart Chart
}

// An Axis is one direction of a chart.
type Axis struct {
	Label    string  // the quantity and its unit, such as "distance (m)"
	Min, Max float64 // if equal, the range of the data
	Log      bool    // values that are not positive are left out
	// Categories, if given, label the positions 0, 1, 2… in place of numbers. On the Y axis they run downwards.
	Categories []string
}

// A Series is a set of values drawn in one colour. Series with the same label share a colour and a legend entry.
type Series struct {
	Label string
	Style Style
	X, Y  []float64 // Y may be nil for a band alone
	// Low and High are optional. They bound a band round a Line or Steps, and an interval through each of Markers.
	// Those intervals are vertical, unless the chart's Y axis has Categories.
	Low, High []float64
	Muted     bool // grey, for context such as a prior or a simulation envelope
}

// A Style is the way a series is drawn.
type Style int

// The styles of series.
const (
	Line Style = iota
	DashedLine
	Steps // each value holds until the next X
	Markers
)

// A Rule is a reference line across a chart.
type Rule struct {
	Label     string
	Direction Direction
	At        float64 // ignored for a Diagonal
}

// A Direction is the way a rule runs.
type Direction int

// The directions of rules.
const (
	Horizontal Direction = iota // y = At
	Vertical                    // x = At
	Diagonal                    // y = x
)

// Bars are stacked shares, one bar for each of up to many thousand items, drawn in the order given.
type Bars struct {
	XLabel, YLabel string
	Classes        []string
	Shares         [][]float64 // Shares[item][class]
	Groups         []string    // optional, one for each item: runs of equal names are labelled and ruled off
}

// A Histogram bins values.
type Histogram struct {
	X       Axis
	YLabel  string // "count" if empty
	Values  []float64
	Weights []float64 // optional
	Bins    int       // if zero, chosen from the values; a few whole numbers get a bar each
	Rules   []Rule
}

// A Heatmap colours a matrix, with its first row at the top.
type Heatmap struct {
	XLabel, YLabel string
	Rows, Columns  []string    // optional names, shown if they fit
	Values         [][]float64 // Values[row][column]
	Scale          Scale
}

// A Tree is a rooted tree, drawn from left to right.
type Tree struct {
	Label string // what the branch lengths measure
	Root  Node
}

// A Node is a leaf or a fork of a tree.
type Node struct {
	Label    string  // a leaf's name, or a fork's support
	Length   float64 // of the branch to its parent
	Children []Node
}

// A Graph shows what feeds what, from the top down. Each box comes after its inputs.
type Graph []Box

// A Box is one step of a graph.
type Box struct {
	Name, Note string
	Inputs     []int // indices of earlier boxes
}
