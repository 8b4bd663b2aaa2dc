package mendel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"understory/internal/special"
)

// Scenario says how likely each parent is before genotypes are seen. In its
// slices the element after the last adult stands for outsiders.
type Scenario interface {
	// Mothers fills dst with the seed that each sends to a juvenile.
	Mothers(juvenile int, dst []float64)
	// Fathers returns the shares of a mother's seeds that each sires.
	Fathers(mother int) []float32
}

// Search chooses pairs of parents.
type Search struct {
	Markers           Markers
	Adults, Juveniles int
	// A pair is kept if it matters under the likeliest parameters or under wider kernels.
	Likely, Wide Scenario
	// Tolerance bounds the share of a juvenile's intensity that is dropped, once
	// for the pairs that are never visited and once for those that are.
	Tolerance float64
	MaxPairs  int // Run stops with TooMany beyond this
}

// Impossible is the juvenile, if any, to which no parents give a positive intensity.
type Impossible int

func (Impossible) Error() string { return "no parents can have produced a juvenile" }

// TooMany reports that the genotypes leave more pairs than a search may keep.
type TooMany struct{}

func (TooMany) Error() string { return "too many pairs of parents are possible" }

// candidate is a pair with its log weight under each scenario.
type candidate struct {
	mother, father int32
	weight         [2]float64
	kept           bool
}

type searcher struct {
	Search
	index      *index
	crossings  crossings
	seed       [2][]float64 // logs
	total      [2]float64   // logs, of what has been found so far
	candidates []candidate
	pairs      Pairs
}

// Run visits, for each juvenile, only the pairs that a bound cannot rule out.
func (s Search) Run(ctx context.Context) (Pairs, error) {
	r := searcher{Search: s, index: newIndex(s.Markers, s.Adults), pairs: Pairs{FirstMother: []int32{0}, FirstFather: []int32{0}}}
	r.seed = [2][]float64{make([]float64, s.Adults+1), make([]float64, s.Adults+1)}
	for i := range s.Juveniles {
		if err := ctx.Err(); err != nil {
			return Pairs{}, err
		}
		r.gather(i)
		if !(r.total[0] > math.Inf(-1)) {
			return Pairs{}, Impossible(i)
		}
		r.keep()
		if len(r.pairs.Father)+len(r.pairs.Mother) > s.MaxPairs {
			return Pairs{}, TooMany{}
		}
	}
	return r.pairs, nil
}

func (r *searcher) gather(juvenile int) {
	r.crossings, r.candidates = r.Markers.crossings(juvenile, r.crossings), r.candidates[:0]
	outsiders := r.crossings.logProbability(r.Adults, r.Adults)
	for s, scenario := range [2]Scenario{r.Likely, r.Wide} {
		scenario.Mothers(juvenile, r.seed[s])
		for mother, seed := range r.seed[s] {
			r.seed[s][mother] = math.Log(seed)
		}
		r.total[s] = r.seed[s][r.Adults] + outsiders
	}
	if len(r.crossings) == 0 { // any father will do
		for mother := range r.Adults {
			r.add(mother, r.Adults, [2]float64{r.seed[0][mother], r.seed[1][mother]})
		}
		return
	}
	r.index.focus(r.crossings)
	// Her fathers' shares sum to 1, so each mother loses under Tolerance/Adults.
	margin := math.Log(r.Tolerance / float64(r.Adults))
	for _, mother := range r.promising() {
		floor := margin + min(r.total[0]-r.seed[0][mother], r.total[1]-r.seed[1][mother])
		if math.IsNaN(floor) { // nothing found yet
			floor = math.Inf(-1)
		}
		if r.index.ceilings[mother] > floor {
			r.court(mother, floor)
		}
	}
}

// promising orders the possible mothers so that the totals, and the floors with them, rise early.
func (r *searcher) promising() []int {
	var mothers []int
	for mother, ceiling := range r.index.ceilings {
		if ceiling+max(r.seed[0][mother], r.seed[1][mother]) > math.Inf(-1) {
			mothers = append(mothers, mother)
		}
	}
	slices.SortFunc(mothers, func(a, b int) int {
		return cmp.Or(cmp.Compare(r.index.ceilings[b]+r.seed[1][b], r.index.ceilings[a]+r.seed[1][a]), a-b)
	})
	return mothers
}

func (r *searcher) court(mother int, floor float64) {
	likely, wide := r.Likely.Fathers(mother), r.Wide.Fathers(mother)
	visit := func(father int) {
		if likely[father] == 0 && wide[father] == 0 {
			return
		}
		if p := r.crossings.logProbability(mother, father); p > floor {
			r.add(mother, father, [2]float64{
				p + r.seed[0][mother] + math.Log(float64(likely[father])), p + r.seed[1][mother] + math.Log(float64(wide[father])),
			})
		}
	}
	visit(r.Adults)
	r.index.fathers(mother, floor, visit)
}

func (r *searcher) add(mother, father int, weight [2]float64) {
	r.candidates = append(r.candidates, candidate{mother: int32(mother), father: int32(father), weight: weight})
	for s, w := range weight {
		if w > r.total[s]-40 {
			r.total[s] = special.LogAddExp(r.total[s], w)
		}
	}
}

// keep drops the lightest candidates, and records the others.
func (r *searcher) keep() {
	r.mark(0)
	r.mark(1)
	slices.SortFunc(r.candidates, func(a, b candidate) int { return int(cmp.Or(a.mother-b.mother, a.father-b.father)) })
	p, rest := &r.pairs, 0.0
	for left := r.candidates; len(left) > 0; {
		mother, end, wanted := left[0].mother, 0, false
		for ; end < len(left) && left[end].mother == mother; end++ {
			wanted = wanted || left[end].kept
		}
		for _, c := range left[:end] {
			switch always := c.father == mother || int(c.father) == r.Adults; {
			case wanted && always:
			case c.kept:
				p.Father = append(p.Father, c.father)
			default:
				rest += c.weight[0]
			}
		}
		if wanted {
			p.Mother, p.FirstFather = append(p.Mother, mother), append(p.FirstFather, int32(len(p.Father)))
		}
		left = left[end:]
	}
	p.FirstMother, p.LogScale, p.Rest = append(p.FirstMother, int32(len(p.Mother))), append(p.LogScale, r.total[0]), append(p.Rest, rest)
}

// mark turns one scenario's log weights into shares, and keeps all but the
// lightest. Binning them by their binary exponent saves a sort.
func (r *searcher) mark(scenario int) {
	var bins [64]float64
	bin := func(share float64) int {
		_, exponent := math.Frexp(share + 0x1p-80)
		return min(max(-exponent, 0), len(bins)-1)
	}
	for i := range r.candidates {
		w := &r.candidates[i].weight[scenario]
		*w = math.Exp(*w - r.total[scenario])
		bins[bin(*w)] += *w
	}
	last, dropped := len(bins)-1, 0.0
	for ; last > 0 && dropped+bins[last] <= r.Tolerance; last-- {
		dropped += bins[last]
	}
	for i := range r.candidates {
		if c := &r.candidates[i]; c.weight[scenario] > 0 && bin(c.weight[scenario]) <= last {
			c.kept = true
		}
	}
}
