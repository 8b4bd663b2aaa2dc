package pattern

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/intensity"
	"understory/models/pattern/internal/pairs"
	"understory/models/pattern/internal/rank"
	"understory/models/pattern/internal/shift"
)

// Fit describes and tests every species and every pair.
func Fit(ctx context.Context, c Config, d Data) (*Result, error) {
	c, notes, err := Resolve(c, d)
	if err != nil {
		return nil, err
	}
	part, err := Part(ctx, c, d, 0, 1)
	if err != nil {
		return nil, err
	}
	return Combine(c, d, &Result{Notes: notes}, part), nil
}

// Part does one of several shares of Fit's work, counted from 0, with settings
// from Resolve. A pair's random stream depends only on the seed and its names.
func Part(ctx context.Context, c Config, d Data, part, parts int) (*Result, error) {
	a, turn := newAnalysis(ctx, c, d), 0
	for i, first := range a.species {
		for _, second := range a.species[i:] {
			if turn++; turn%parts != part {
				continue
			}
			if first == second {
				a.single(first)
			} else {
				a.pair(first, second)
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	return &a.Result, nil
}

// Combine joins all the parts, adjusts their p-values, and adds what concerns the whole community.
func Combine(c Config, d Data, parts ...*Result) *Result {
	a := newAnalysis(context.Background(), c, d)
	for _, p := range parts {
		a.K, a.Nearest = append(a.K, p.K...), append(a.Nearest, p.Nearest...)
		a.Indices, a.Result.Tests = append(a.Indices, p.Indices...), append(a.Result.Tests, p.Tests...)
		for _, note := range p.Notes {
			a.note(note.Code, note.Text)
		}
	}
	slices.SortStableFunc(a.K, func(p, q Curve) int { return cmp.Or(p.From-q.From, p.To-q.To) })
	slices.SortStableFunc(a.Nearest, func(p, q Nearest) int { return cmp.Or(p.From-q.From, p.To-q.To) })
	slices.SortStableFunc(a.Indices, func(p, q Index) int { return cmp.Or(p.From-q.From, p.To-q.To) })
	slices.SortStableFunc(a.Result.Tests, func(p, q Test) int { return cmp.Or(p.From-q.From, p.To-q.To) })
	adjust(a.Result.Tests, rank.Adjustment(c.Adjust), c.Level)
	a.Community, a.Result.Triple = a.community(), a.triple()
	return &a.Result
}

func adjust(tests []Test, method rank.Adjustment, level float64) {
	families := map[[2]string][]*Test{}
	for i, t := range tests {
		key := [2]string{t.Name, string(t.Null)}
		families[key] = append(families[key], &tests[i])
	}
	for _, family := range families {
		p := make([]float64, len(family))
		for i, t := range family {
			p[i] = t.P
		}
		for i, adjusted := range method.Adjust(p) {
			if family[i].Adjusted = adjusted; !(adjusted <= level*(1+1e-12)) {
				family[i].Effect = NoEffect
			}
		}
	}
}

// fineRadii is the number of steps behind the pair correlation and Ripley's indices.
const fineRadii = 512

// analysis is the state of one Part. It prepares nothing until that is needed.
type analysis struct {
	Config
	Result
	ctx     context.Context
	species []*species
	plot    *pairs.Plot
	frame   index.Frame

	fine    pairs.Counter // for describing, at Radii and many more
	tested  *pairs.Radii  // Radii without zero
	probes  func() []geom.Point
	lattice func() *shift.Lattice
	inner   func() shift.Inner
	given   func() *intensity.Surface
}

type species struct {
	index.Species
	number int
	name   string

	plain    func() *sample
	weighted func() *sample // nil without an intensity
}

func newAnalysis(ctx context.Context, c Config, d Data) *analysis {
	a := &analysis{Config: c, ctx: ctx}
	rounding := d.Window.Bounds().Rounding()
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(c.Radii, pairs.Even(c.MaxRadius, fineRadii)))))
	radii := pairs.NewRadii(all, rounding)
	a.plot = pairs.NewPlot(d.Window, radii.Reach())
	a.frame = index.FrameOf(a.plot)
	a.fine = pairs.Counter{Plot: a.plot, Radii: radii, Correction: pairs.Correction(c.Correction)}
	a.tested = pairs.NewRadii(slices.DeleteFunc(slices.Clone(c.Radii), func(r float64) bool { return r == 0 }), rounding)
	a.probes = sync.OnceValue(func() []geom.Point { return a.plot.Probes(probeCount(d)) })
	a.lattice = sync.OnceValue(func() *shift.Lattice { return shift.NewLattice(a.plot, a.tested.R) })
	a.inner = sync.OnceValue(func() shift.Inner { return shift.NewInner(d.Window) })
	if d.Intensity != nil {
		a.given = sync.OnceValue(func() *intensity.Surface { return intensity.New(a.plot, d.Intensity.Grid, d.Intensity.Values) })
	}
	for i, s := range d.Species {
		a.species = append(a.species, a.newSpecies(i, s))
	}
	return a
}

func (a *analysis) newSpecies(number int, from Species) *species {
	s := &species{Species: index.NewSpecies(slices.SortedFunc(slices.Values(from.Points), index.ByPosition)), number: number, name: from.Name}
	s.plain = sync.OnceValue(func() *sample { return a.newSample(s, nil) })
	if a.given != nil {
		s.weighted = sync.OnceValue(func() *sample { return a.newSample(s, a.given()) })
	} else if a.Bandwidth > 0 {
		s.weighted = sync.OnceValue(func() *sample { return a.newSample(s, intensity.Smooth(a.plot, s.Points, a.Bandwidth)) })
	}
	return s
}

// runs reports whether a family of tests is wanted for these species.
func (a *analysis) runs(family Family, involved ...*species) bool {
	rare := slices.ContainsFunc(involved, func(s *species) bool { return len(s.Points) < a.MinCount })
	return a.Simulations > 0 && !rare && slices.Contains(a.Config.Tests, family)
}

func (a *analysis) stream(labels ...string) *random.Stream {
	return random.New(random.Derive(a.Seed, labels...))
}

func (a *analysis) note(code, text string) {
	if note := (Note{code, text}); !slices.Contains(a.Notes, note) {
		a.Notes = append(a.Notes, note)
	}
}

// replicate returns one(0), for the data, and then one(1) to one(Simulations).
// It stops short once the work is cancelled.
func replicate[T any](a *analysis, one func(i int) T) []T {
	results := make([]T, 0, a.Simulations+1)
	for i := 0; i <= a.Simulations && (i == 0 || a.ctx.Err() == nil); i++ {
		results = append(results, one(i))
	}
	return results
}
