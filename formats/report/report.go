// Package report describes what a stage has to say, as plain data: findings, figures, tables and methods.
//
// It draws nothing, so importing it links no graphics. Package figure turns a Figure into SVG and PNG, and package
// page sets sections out as one HTML file. Every string is plain text, never markup.
package report

// A Section is one stage's part of the report. Any field may be empty.
type Section struct {
	Title      string    // what the stage found out about, such as "Dispersal and survival"
	Findings   []Finding // the few results a co-author would ask for, most important first
	Figures    []Figure
	Tables     []Table  // the report adds the table of parameters by itself
	Methods    string   // a paragraph fit for a paper, written from the settings used
	References []string // the works that Methods cites, each in full
}

// A Finding is one result in plain words and units: "mean seed dispersal 38 m, 95% interval 34 to 42".
// The report gives it a capital letter and a full stop.
type Finding struct {
	Text string
	// Parameters names the rows of the stage's parameters table on which the finding rests; their diagnostics decide
	// whether it can be trusted. With none named, it rests on them all.
	Parameters []string
	// Caveat is a reason for care that diagnostics cannot see, with what to do about it.
	Caveat string
}

// A Table is a small table for people, its cells already formatted.
type Table struct {
	Title   string
	Caption string
	Columns []string
	Rows    [][]string
}

// A Figure is one picture, which is both shown on the page and saved as files.
type Figure struct {
	Name    string // the stem of its files, such as "seed-kernel"; made safe and unique when saved
	Title   string // a short heading
	Caption string // how to read it, in a sentence or two
	Plot    Plot
}

// A Plot is a Map, Chart, Panels, Bars, Histogram, Heatmap, Tree or Graph. It names no colours: they follow from the order
// of its series or classes, so that class i looks the same in every figure. NaN marks a missing value, left blank.
type Plot interface{ plot() }

func (Map) plot()       {}
func (Chart) plot()     {}
func (Panels) plot()    {}
func (Bars) plot()      {}
func (Histogram) plot() {}
func (Heatmap) plot()   {}
func (Tree) plot()      {}
func (Graph) plot()     {}
