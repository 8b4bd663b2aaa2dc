package biomass

import (
	"context"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/posterior"
	"understory/internal/random"
)

// Cells are the places to map and to sum over.
type Cells struct {
	Places
	// Sizes is the ground that each cell stands for, in units of effort: a total is
	// Σ size × catch per unit effort. Only their ratios matter to a mean density.
	Sizes []float64
}

// Prediction is one species' biomass, as expected catch per unit effort.
type Prediction struct {
	Biomass         []posterior.Summary // by cell, in the year mapped
	ZeroProbability []float64           // by cell, for a tow of standard effort
	Totals          []Total
}

// Total is the biomass of a stratum, or of the whole survey, in one year.
type Total struct {
	Stratum int // negative for all cells together
	Year    int // 0 without years
	Size    float64
	posterior.Summary
}

// Predict maps one year, and sums every year, from up to 1000 draws.
func (m *Model) Predict(ctx context.Context, chains []Chain, cells Cells, year int, seed uint64) ([]Prediction, error) {
	if err := m.CheckCells(cells); err != nil {
		return nil, err
	}
	if year < 0 || year >= max(len(m.data.Years), 1) {
		return nil, fault.New("the year to map is not one of the survey's").Setting("map_year")
	}
	totals := (len(m.data.Strata.Names) + 1) * max(len(m.data.Years), 1)
	positions, stream := thin(chains, 1000, max(len(cells.Sizes), totals)), random.New(seed)
	var predictions []Prediction
	for _, r := range m.responses {
		s := m.newSurface(r, cells, year, len(positions))
		for draw, x := range positions {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			m.set(x)
			s.drawEffects(x, stream)
			s.add(draw)
		}
		predictions = append(predictions, s.finish())
	}
	return predictions, nil
}

// CheckCells refuses cells that Predict could not use.
func (m *Model) CheckCells(cells Cells) error {
	switch n := len(cells.Sizes); {
	case n == 0 || n > 2*MaxCells: // borders may cut cells into pieces
		return fault.New("there are %d cells to predict at, and the limit is from 1 to %d", n, MaxCells).Fix("use larger cells")
	case !m.data.describes(m.config, cells.Places, n) || slices.ContainsFunc(cells.Sizes, func(s float64) bool { return !(s >= 0 && s < largest) }):
		return fault.New("the cells to predict at lack a valid size, place, stratum or covariate").Fix("give each cell all that the tows have")
	}
	return nil
}

// surface accumulates one species' predictions over draws.
type surface struct {
	*response
	cells          Cells
	mapped, draws  int
	standardEffort float64
	predict        []predictor // by term; nil for the year

	sums    [][3]float64 // by cell, without the year or the nugget
	noise   []float64    // a draw of the nugget
	scratch []float64

	biomass []float64     // [cell][draw]
	zero    []float64     // by cell
	totals  [][][]float64 // [year][stratum, then all][draw]
}

func (m *Model) newSurface(r *response, cells Cells, mapped, draws int) *surface {
	n := len(cells.Sizes)
	s := &surface{
		response: r, cells: cells, mapped: mapped, draws: draws, standardEffort: m.config.StandardEffort,
		predict: make([]predictor, len(r.terms)), sums: make([][3]float64, n), noise: make([]float64, n), scratch: make([]float64, n),
		biomass: make([]float64, n*draws), zero: make([]float64, n), totals: make([][][]float64, max(len(m.data.Years), 1)),
	}
	for i, t := range r.terms {
		if !t.yearly() {
			s.predict[i] = t.predictor(cells.Places)
		}
	}
	for year := range s.totals {
		for range len(m.data.Strata.Names) + 1 {
			s.totals[year] = append(s.totals[year], make([]float64, draws))
		}
	}
	return s
}

func (t term) yearly() bool {
	f, ok := t.block.(*factor)
	return ok && f.column < 0
}

func (s *surface) drawEffects(x []float64, stream *random.Stream) {
	clear(s.sums)
	for i, t := range s.terms {
		if _, ok := t.block.(*nugget); ok {
			s.predict[i](x, s.noise, stream)
		} else if !t.yearly() {
			s.predict[i](x, s.scratch, stream)
			for cell, v := range s.scratch {
				s.sums[cell][t.side] += v
			}
		}
	}
}

func (s *surface) add(draw int) {
	inflation := 1.0 // the mean of the nugget's lognormal
	if s.nugget != nil {
		inflation = math.Exp(s.nugget.variance / 2)
	}
	for year, totals := range s.totals {
		var shift [3]float64
		for _, t := range s.terms {
			if t.yearly() {
				shift[t.side] = t.effects().values[year]
			}
		}
		for cell, sums := range s.sums {
			sums = [3]float64{sums[0] + shift[0], sums[1] + shift[1], sums[2] + shift[2]}
			mean := inflation * s.law.mean(s.combine(sums))
			totals[len(totals)-1][draw] += s.cells.Sizes[cell] * mean
			if len(s.cells.Stratum) > 0 {
				totals[s.cells.Stratum[cell]][draw] += s.cells.Sizes[cell] * mean
			}
			if year == s.mapped {
				s.biomass[cell*s.draws+draw] = mean
				s.zero[cell] += s.law.zero(s.shifted(sums, s.noise[cell]), s.standardEffort) / float64(s.draws)
			}
		}
	}
}

func (s *surface) finish() Prediction {
	p := Prediction{ZeroProbability: s.zero}
	for draws := range slices.Chunk(s.biomass, s.draws) {
		p.Biomass = append(p.Biomass, posterior.Describe(draws))
	}
	all := len(s.totals[0]) - 1
	sizes := make([]float64, all+1)
	for cell, size := range s.cells.Sizes {
		if sizes[all] += size; len(s.cells.Stratum) > 0 {
			sizes[s.cells.Stratum[cell]] += size
		}
	}
	for year, totals := range s.totals {
		p.Totals = append(p.Totals, Total{-1, year, sizes[all], posterior.Describe(totals[all])})
		for stratum, size := range sizes[:all] {
			if size > 0 {
				p.Totals = append(p.Totals, Total{stratum, year, size, posterior.Describe(totals[stratum])})
			}
		}
	}
	return p
}
