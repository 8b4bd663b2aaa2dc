package cluster

import (
	"context"
	"maps"
	"slices"

	"understory/formats/report"
	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/geom"
	model "understory/models/cluster"
	"understory/pipeline"
	"understory/stages/stage"
)

// layout is the model that was settled on, and what it uses besides genotypes.
type layout struct {
	Model       model.Model
	Correlated  bool
	Individuals int
	Points      []geom.Point
	Sites       []int
	Neighbours  [][2]int
}

func (l layout) data(genotypes genotype.Matrix) model.Data {
	return model.Data{Genotypes: genotypes, Points: l.Points, Sites: l.Sites, Neighbours: l.Neighbours}
}

type checking struct {
	Model       string `json:"model"`
	Frequencies string `json:"frequencies"`
	K           *int   `json:"k"`
	Site        string `json:"site"`
	Group       string `json:"group"`
	Needs       []need `json:"needs"`
}

func (s *settings) planCheck(b *stage.Builder) *pipeline.Task {
	inputs := []stage.Input{b.Genotyped(individualsInput, s.Individuals, given("id", "x", "y", s.Site, s.Group)...)}
	if s.Neighbours != "" {
		inputs = append(inputs, b.Data(neighboursInput, s.Neighbours, "from", "to"))
	}
	return stage.Add(b, stage.Task[checking]{
		Name: "check", Quick: true, Inputs: inputs, Run: check, Settings: checking{s.Model, s.Frequencies, s.K, s.Site, s.Group, s.needs()},
	})
}

func check(_ context.Context, job *stage.Job, s checking) (*stage.Output, error) {
	individuals := job.Data(individualsInput)
	genotypes := individuals.Genotypes()
	if len(genotypes.Loci) == 0 || genotypes.Individuals == 0 {
		individuals.Refuse(-1, "", fault.New("there are no genotypes to cluster").
			Fix("give each locus one column (101/103) or two (L1_1 and L1_2), in an ingest stage with `as: individuals`"))
	}
	if s.Group != "" {
		individuals.Need(s.Group)
	}
	if err := job.Err(); err != nil {
		return nil, err
	}
	if s.K != nil && *s.K > genotypes.Individuals {
		return nil, fault.New("%d individuals cannot fill %d clusters", genotypes.Individuals, *s.K).Setting("k").Fix("lower k")
	}
	out := new(stage.Output)
	l, err := s.layout(job, individuals, out)
	if err != nil {
		return nil, err
	}
	l.Correlated = s.Frequencies == correlated || s.Frequencies == "" && mostlySNPs(genotypes)
	describe(out, l, genotypes, individuals.IDs())
	return stage.Pack(out, handed, l), nil
}

const correlated = "correlated"

func (l layout) frequencies() string {
	if l.Correlated {
		return correlated
	}
	return "independent"
}

// mostlySNPs picks the data for which independent frequencies are a poor default:
// a small cluster would have to learn afresh, at every locus, which allele is rare.
func mostlySNPs(genotypes genotype.Matrix) bool {
	informative, _ := genotypes.Polymorphic()
	wider := 0
	for _, locus := range informative.Loci {
		if len(locus.Alleles) > 2 {
			wider++
		}
	}
	return 10*wider <= len(informative.Loci)
}

func (s checking) layout(job *stage.Job, individuals *stage.Data, out *stage.Output) (layout, error) {
	l := layout{Model: model.Model(s.Model), Individuals: individuals.Rows()}
	ownGraph := s.Site != "" || job.Has(neighboursInput)
	if l.Model == "" {
		l.Model = model.Structure
		if ownGraph || individuals.Has("x") && individuals.Has("y") {
			l.Model = model.Potts
		}
	}
	for _, n := range s.Needs {
		if n.Model != l.Model {
			return l, fault.New("%s is a setting of the %s model, but the model is %s", n.Key, n.Model, l.Model).
				Setting(n.Key).Fix("remove it, or set `model: %s`", n.Model)
		}
	}
	switch {
	case ownGraph:
		s.readGraph(job, individuals, &l, out)
	case l.Model != model.Structure:
		l.Points = positions(individuals)
	}
	if len(l.Points) > 0 && geom.BoundsOf(l.Points).Diagonal() == 0 && job.Err() == nil {
		if s.Model != "" || len(s.Needs) > 0 {
			return l, fault.New("all the individuals are at one place, so a spatial model has nothing to use").Setting("model").Fix("set `model: structure`")
		}
		l.Model, l.Points = model.Structure, nil
	}
	return l, job.Err()
}

// positions reads the coordinates that a spatial model needs.
func positions(individuals *stage.Data) []geom.Point {
	for _, axis := range []string{"x", "y"} {
		column := individuals.Need(axis)
		for row := range column.Len() {
			if column.Missing(row) {
				individuals.Refuse(row, axis, fault.New("%q has no %s, which a spatial model needs", individuals.IDs()[row], axis).
					Fix("fill it in, remove the row, or set `model: structure`"))
				break
			}
		}
	}
	return individuals.Points()
}

// readGraph numbers the sites by name, and pairs those or the individuals.
func (s checking) readGraph(job *stage.Job, individuals *stage.Data, l *layout, out *stage.Output) {
	column := s.Site
	if column == "" {
		column = "id"
	}
	names, node := individuals.Texts(column), map[string]int{}
	for row, name := range names {
		if name == "" {
			individuals.Refuse(row, column, fault.New("%q has no %s", individuals.IDs()[row], column).Fix("fill it in, or remove the row"))
			return
		}
		if _, seen := node[name]; !seen {
			node[name] = len(node)
		}
		l.Sites = append(l.Sites, node[name])
	}
	if !job.Has(neighboursInput) {
		return
	}
	l.Neighbours = readPairs(job.Data(neighboursInput), node, column)
	joined := make([]bool, len(node))
	for _, pair := range l.Neighbours {
		joined[pair[0]], joined[pair[1]] = true, true
	}
	if maps.DeleteFunc(node, func(_ string, n int) bool { return joined[n] }); len(node) > 0 {
		out.Warn("no_neighbours", "The graph gives no neighbour to %s; their positions play no part.", fault.List(slices.Sorted(maps.Keys(node))))
	}
}

// readPairs returns each pair once and in order, however it was written.
func readPairs(edges *stage.Data, node map[string]int, column string) (pairs [][2]int) {
	ends := [2][]string{edges.Texts("from"), edges.Texts("to")}
	for row := range edges.Rows() {
		var pair [2]int
		for end, heading := range []string{"from", "to"} {
			var known bool
			if pair[end], known = node[ends[end][row]]; !known {
				edges.Refuse(row, heading, fault.New("no individual has the %s %q", column, ends[end][row]).
					Fix("correct it, or remove the row; %s", fault.Choose(ends[end][row], slices.Sorted(maps.Keys(node)))))
				return nil
			}
		}
		if pair[0] != pair[1] {
			pairs = append(pairs, [2]int{min(pair[0], pair[1]), max(pair[0], pair[1])})
		}
	}
	slices.SortFunc(pairs, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// describe says what will be fitted, and names what carries no information.
func describe(out *stage.Output, l layout, genotypes genotype.Matrix, ids []string) {
	informative, monomorphic := genotypes.Polymorphic()
	out.Info("%s at %s, by the %s model with %s frequencies", report.Count(len(ids), "individual", "individuals"),
		report.Count(len(informative.Loci), "polymorphic locus", "polymorphic loci"), l.Model, l.frequencies())
	if len(informative.Loci) == 0 {
		out.Fail("no_variation", "No locus has two alleles, so the genotypes say nothing about clusters: %s. Check how the file was read.", fault.List(monomorphic))
		return
	}
	if len(monomorphic) > 0 {
		out.Warn("monomorphic_loci", "%s with fewer than two alleles played no part in the fit: %s. The table `uninformative` lists them all.",
			report.Count(len(monomorphic), "locus", "loci"), fault.List(monomorphic))
	}
	var untyped []string
	for _, i := range l.data(genotypes).Untyped() {
		untyped = append(untyped, ids[i])
	}
	if len(untyped) > 0 {
		out.Warn("untyped_individuals", "%s had no call at any polymorphic locus: %s. They are kept, with a membership that rests only on the prior; the table `uninformative` lists them all.",
			report.Count(len(untyped), "individual", "individuals"), fault.List(untyped))
	}
}
