package geom

// SetCovariance returns the function γ(v), the exact area common to w and w
// moved by v. It is Overlap with the work that does not depend on v done once.
func (w Window) SetCovariance() func(v Point) float64 {
	origin := w.Bounds().Min
	local := w.Translate(origin.Scale(-1))
	spans := spansOf(local.edges(), Point{})
	edges := local.edges()
	return func(v Point) float64 {
		area := spansOverlap(spans, spans, v)
		for _, c := range local.Discs {
			ahead, behind := Circle{c.Centre.Add(v), c.Radius}, Circle{c.Centre.Sub(v), c.Radius}
			area += ahead.clip(edges) + behind.clip(edges)
			for _, other := range local.Discs {
				area += ahead.lens(other)
			}
		}
		return max(area, 0)
	}
}

// Rounding bounds the error that storing coordinates in b leaves in a distance.
func (b Box) Rounding() float64 { return slack(b.size()) }
