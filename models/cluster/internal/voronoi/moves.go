package voronoi

import (
	"math"

	"understory/internal/geom"
)

// accept decides on the listed changes, and makes them if it agrees.
func (s *Sampler) accept(logPriorRatio float64) bool {
	ratio := logPriorRatio
	s.eachRecoloured(func(i, to int) { ratio += s.evidence.Move(i, s.labels[i], to) })
	if !s.stream.Accept(ratio) {
		s.eachRecoloured(func(i, to int) { s.evidence.Undo(i, to, s.labels[i]) })
		return false
	}
	s.eachRecoloured(func(i, to int) { s.labels[i] = to })
	for _, c := range s.changes {
		s.cell[c.site], s.distance[c.site] = c.cell, c.distance
	}
	return true
}

func (s *Sampler) eachRecoloured(visit func(individual, colour int)) {
	for _, c := range s.changes {
		if members := s.members[c.site]; s.labels[members[0]] != c.colour {
			for _, i := range members {
				visit(i, c.colour)
			}
		}
	}
}

func (s *Sampler) anyColour() int { return s.tiling.Palette[s.stream.IntN(len(s.tiling.Palette))] }

func (s *Sampler) recolour() {
	t := s.tiling
	j, colour := s.stream.IntN(len(t.Nuclei)), s.anyColour()
	if colour == t.Colours[j] {
		return
	}
	s.changes = s.changes[:0]
	for site, cell := range s.cell {
		if cell == j {
			s.changes = append(s.changes, change{site, j, colour, s.distance[site]})
		}
	}
	if s.accept(0) {
		t.Colours[j] = colour
	}
}

// place lists the changes that follow from nucleus j's being where it now is.
func (s *Sampler) place(j int) {
	t := s.tiling
	s.changes = s.changes[:0]
	for site, p := range s.sites {
		cell := j
		if s.cell[site] == j {
			cell = t.Nearest(p)
		} else if p.SquaredDistance(t.Nuclei[j]) >= s.distance[site] {
			continue
		}
		s.changes = append(s.changes, change{site, cell, t.Colours[cell], p.SquaredDistance(t.Nuclei[cell])})
	}
}

// shift moves a nucleus by anything from a cell's width to a hundredth of it.
func (s *Sampler) shift() {
	t := s.tiling
	j := s.stream.IntN(len(t.Nuclei))
	old, scale := t.Nuclei[j], math.Pow(0.01, s.stream.Float64())/math.Sqrt(float64(len(t.Nuclei)))
	moved := old.Add(geom.Point{X: s.domain.Width() * s.stream.NormFloat64(), Y: s.domain.Height() * s.stream.NormFloat64()}.Scale(scale))
	if !s.domain.Contains(moved) {
		return
	}
	t.Nuclei[j] = moved
	s.place(j)
	if !s.accept(0) {
		t.Nuclei[j] = old
	}
}

func (s *Sampler) birth() {
	t := s.tiling
	m := len(t.Nuclei)
	t.Nuclei, t.Colours = append(t.Nuclei, s.domain.Draw(s.stream)), append(t.Colours, s.anyColour())
	s.place(m)
	if !s.accept(s.logPriorCells(m+1) - s.logPriorCells(m)) {
		t.Nuclei, t.Colours = t.Nuclei[:m], t.Colours[:m]
	}
}

func (s *Sampler) death() {
	t := s.tiling
	last := len(t.Nuclei) - 1
	if last == 0 {
		return
	}
	j := s.stream.IntN(last + 1)
	old := t.Nuclei[j]
	t.Nuclei[j] = geom.Point{X: math.Inf(1)}
	s.place(j)
	if !s.accept(s.logPriorCells(last) - s.logPriorCells(last+1)) {
		t.Nuclei[j] = old
		return
	}
	t.Nuclei[j], t.Colours[j] = t.Nuclei[last], t.Colours[last]
	t.Nuclei, t.Colours = t.Nuclei[:last], t.Colours[:last]
	for site, cell := range s.cell {
		if cell == last {
			s.cell[site] = j
		}
	}
}
