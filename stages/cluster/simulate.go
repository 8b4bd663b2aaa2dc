package cluster

import (
	"fmt"
	"slices"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/cluster"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

type simulation struct {
	Individuals int     `json:"individuals" min:"2" max:"100000" doc:"Number of individuals, on a square of 1000 m."`
	Sites       int     `json:"sites" min:"0" max:"100000" doc:"Number of places that they share; 0 gives each its own."`
	Loci        int     `json:"loci" min:"1" max:"100000" doc:"Number of loci."`
	Alleles     int     `json:"alleles" min:"2" max:"200" doc:"Number of alleles at each locus."`
	Ploidy      int     `json:"ploidy" min:"1" max:"2" doc:"Copies of each locus."`
	K           int     `json:"k" min:"1" max:"50" doc:"Number of clusters."`
	Model       string  `json:"model" choices:"potts,structure,voronoi,cline" doc:"How clusters are laid out; a cline blends them from west to east."`
	Interaction float64 `json:"interaction" min:"0" max:"10" doc:"For potts: how strongly neighbours agree."`
	Cells       int     `json:"cells" min:"1" max:"10000" doc:"For voronoi: the number of cells, raised to k if it is less."`
	Drift       float64 `json:"drift" min:"0" max:"0.9" doc:"Each cluster's F_ST from a common ancestor; 0 makes their frequencies unrelated."`
	Inbreeding  float64 `json:"inbreeding" min:"0" max:"1" doc:"Inbreeding coefficient of every cluster."`
	Admixture   float64 `json:"admixture" min:"0" max:"100" doc:"Dirichlet parameter of ancestry; 0 for no admixture."`
	HomeWeight  float64 `json:"home_weight" min:"0" max:"1000" doc:"With admixture and a spatial model: what is added to that parameter for the local cluster."`
	Missing     float64 `json:"missing" min:"0" below:"1" doc:"Share of calls that are missing."`
}

func newSimulation() stage.Simulation {
	return &simulation{
		Individuals: 150, Loci: 12, Alleles: 8, Ploidy: 2, K: 3, Model: string(model.Potts), Interaction: 0.55, Cells: 6, Inbreeding: 0.08, HomeWeight: 4, Missing: 0.02,
	}
}

const maxSimulatedCalls = 2e8

// Simulate writes the individuals, their true ancestry, and a workflow that fits the matching model.
func (s *simulation) Simulate(seed uint64) (*stage.Study, error) {
	if float64(s.Individuals)*float64(s.Loci) > maxSimulatedCalls {
		return nil, fault.New("that would be over 200 million calls").Setting("loci").Fix("ask for fewer loci or individuals")
	}
	design := model.Design{
		Individuals: s.Individuals, Sites: s.Sites, Loci: s.Loci, Alleles: s.Alleles, Haploid: s.Ploidy == 1, K: s.K, Missing: s.Missing, Seed: seed,
		Model: model.Model(s.Model), Interaction: s.Interaction, Cells: s.Cells, Cline: s.Model == "cline",
		Drift: s.Drift, Inbreeding: slices.Repeat([]float64{s.Inbreeding}, s.K), Admixture: s.Admixture,
	}
	if design.Cline {
		design.Model = model.Potts
	}
	if design.Model != model.Structure {
		design.HomeWeight = s.HomeWeight
	}
	data, truth, err := model.Simulate(design)
	if err != nil {
		return nil, err
	}
	width := len(fmt.Sprint(s.Individuals))
	ids := table.Texts("id", slice.Map(counting(s.Individuals), func(i int) string { return fmt.Sprintf("I%0*d", width, i) }))
	individuals := table.New(ids).Add(stage.PointTable(slice.Map(data.Points, func(p geom.Point) geom.Point { return p.Scale(1000) }), "m").Columns...)
	for _, locus := range data.Genotypes.Loci {
		calls, codes := locus.Encode()
		individuals.Add(table.Categories(locus.Name, codes, calls))
	}
	ancestry := table.New(ids, table.Ints("cluster", slice.Map(truth.Labels, func(k int) int { return k + 1 })))
	for k := range s.K {
		ancestry.Add(tabulate.Floats(fmt.Sprintf("membership_%d", k+1), truth.Ancestry, func(shares []float64) float64 { return shares[k] }))
	}
	return &stage.Study{
		Workflow: s.workflow(design, seed), Tables: map[string]*table.Table{"individuals": individuals, "true_clusters": ancestry}, Truth: s.truth(design),
	}, nil
}

func (s *simulation) workflow(d model.Design, seed uint64) string {
	frequencies, haploid := "independent", ""
	if d.Drift > 0 {
		frequencies = "correlated"
	}
	if d.Haploid {
		haploid = ", haploid: [\"L*\"]"
	}
	return fmt.Sprintf(`version: 1
seed: %d
crs: local
stages:
  individuals: {kind: ingest, as: individuals, file: individuals.csv%s}
  clusters:
    kind: cluster
    individuals: individuals
    model: %s
    max_k: %d
    admixture: %t
    inbreeding: %t
    frequencies: %s
  summary: {kind: summary, of: [clusters]}
`, seed, haploid, d.Model, min(d.K+1, model.MaxK), d.Admixture > 0, s.Inbreeding > 0, frequencies)
}

// truth holds the parameters whose values do not depend on how the clusters come to be numbered.
func (s *simulation) truth(d model.Design) map[string]float64 {
	truth := map[string]float64{}
	set := func(holds bool, name string, value float64) {
		if holds && !d.Cline {
			truth[name] = value
		}
	}
	inbred, admixed := s.Inbreeding > 0 && !d.Haploid, d.Admixture > 0 && d.K > 1
	set(d.Model == model.Potts && d.K > 1, "interaction", d.Interaction)
	set(admixed, "admixture", d.Admixture)
	set(admixed && d.Model != model.Structure, "home_weight", d.HomeWeight)
	set(admixed && inbred, "inbreeding", s.Inbreeding)
	set(d.Drift > 0 && d.K == 2, "drift", d.Drift)
	for _, k := range counting(d.K) {
		set(inbred && !admixed, fmt.Sprintf("inbreeding[%d]", k), s.Inbreeding)
		set(d.Drift > 0 && d.K > 2, fmt.Sprintf("drift[%d]", k), d.Drift)
	}
	return truth
}
