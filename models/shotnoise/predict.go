package shotnoise

import (
	"context"
	"slices"

	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/models/shotnoise/internal/survey"
)

// predictor gives the expected count of every record of some areas.
type predictor struct {
	*survey.Survey
	print survey.Footprint
}

func newPredictor(design survey.Design, records []survey.Record) *predictor {
	design.Empty = true
	return &predictor{Survey: survey.New(design, records)}
}

func (p *predictor) means(buffer []float64, s State) []float64 {
	means := slices.Grow(buffer[:0], len(p.Records))[:len(p.Records)]
	for unit, base := range p.Units().Base {
		means[p.Records[unit]] = s.Background * base
	}
	for j, parent := range s.Parents {
		p.Fill(&p.print, parent.Place, s.Kernel)
		for i, unit := range p.print.Units {
			means[p.Records[unit]] += s.Contribution(j) * p.print.H[i]
		}
	}
	for unit, record := range p.Records {
		_, interval := p.Locate(unit)
		means[record] *= s.Effect(interval)
	}
	return means
}

// Cell is the intensity in the part of a grid's cell that lies in the window.
type Cell struct {
	Centre geom.Point
	// Intensity is in events per unit of area over the whole period, at an exposure of 1.
	Intensity  posterior.Summary
	ByInterval []float64 // posterior means, which add up to that of Intensity
}

// Map summarises the intensity of some states over a grid that covers the window.
func (m *Model) Map(ctx context.Context, states []State, grid geom.Grid) ([]Cell, error) {
	binned := prepare(Data{Window: m.Window, Dates: m.Dates}.Bin(grid))
	predictor, intervals := newPredictor(binned.design, binned.records), m.intervals()
	cells, draws := make([]Cell, len(binned.Areas)), make([][]float64, len(binned.Areas))
	for i, area := range binned.Areas {
		cells[i], draws[i] = Cell{Centre: area.Bounds().Centre(), ByInterval: make([]float64, intervals)}, make([]float64, len(states))
	}
	var means []float64
	for k, s := range states {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		means = predictor.means(means, s)
		for i := range cells {
			area := binned.design.Areas[i].Area()
			for interval, mean := range means[i*intervals:][:intervals] {
				draws[i][k] += mean / area
				cells[i].ByInterval[interval] += mean / area / float64(len(states))
			}
		}
	}
	for i := range cells {
		cells[i].Intensity = posterior.Describe(draws[i])
	}
	return cells, nil
}
