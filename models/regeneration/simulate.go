package regeneration

import (
	"math"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
	"understory/models/regeneration/internal/kernel"
)

// maxSeeds bounds the work spent on a design whose seeds seldom reach the census.
const maxSeeds = 2e7

// tree is an adult of the simulated world, mapped or not.
type tree struct {
	at           geom.Point
	dbh          float64
	sex          Sex
	pool         int
	seed, pollen float64 // fecundities
	row          int     // among the mapped adults, or −1
	genes        genome
	suitors      []float64 // running sums of the pollen from each tree, once needed
}

type simulation struct {
	Design
	stream *random.Stream
	trees  []tree
	soil   soil
	genes  genePools
	stand  Stand
}

// Simulate grows a stand seed by seed: adults in and around the plot, a soil,
// dispersal, survival, mating, and a survey with its errors. Designs that differ
// only in Sites give the same plants, and the smaller survey is part of the larger.
func Simulate(d Design) (Stand, error) {
	if err := d.check(); err != nil {
		return Stand{}, err
	}
	s := simulation{Design: d, stream: random.New(random.Derive(d.Seed, "plants"))}
	s.soil = newSoil(d)
	s.genes = newGenePools(d, s.stream)
	s.plantAdults()
	if len(s.stand.Adults.Positions) < 2 {
		return Stand{}, fault.New("the simulated stand has fewer than two adults").Fix("raise the density of adults")
	}
	juveniles, err := s.shedSeeds()
	if err != nil {
		return Stand{}, err
	}
	var adults []genome
	for _, t := range s.trees {
		if t.row >= 0 {
			adults = append(adults, t.genes)
		}
	}
	s.stand.Adults.Genotypes, s.stand.Juveniles.Genotypes = s.genes.survey(adults, s.stream), s.genes.survey(juveniles, s.stream)
	s.stand.Grid, s.stand.Truth = s.soil.grid, d.truth()
	s.stand.Sites, s.stand.Soil = s.soil.survey(d)
	return s.stand, nil
}

func (s *simulation) plantAdults() {
	world := s.AdultWindow.Bounds().Expand(s.Margin)
	for range s.stream.Poisson(s.AdultDensity * world.Area()) {
		t := tree{at: world.Draw(s.stream), dbh: math.Round(10*(20+s.stream.Gamma(3, 0.14))) / 10, row: -1}
		t.seed, t.pollen = s.vigour(s.FecundityDBH*t.dbh, s.FecunditySD), s.vigour(s.MaleDBH*t.dbh, s.MaleSD)
		if s.BasalArea {
			t.seed *= math.Pi * t.dbh * t.dbh / 4
		}
		switch {
		case s.Dioecious && s.stream.Bernoulli(0.5):
			t.sex, t.pollen = Female, 0
		case s.Dioecious:
			t.sex, t.seed = Male, 0
		}
		// The pools meet along a line that meanders from south to north.
		north := (t.at.Y - world.Centre().Y) / s.AdultWindow.Bounds().Height()
		if s.Divergence > 0 && t.at.X > world.Centre().X+0.12*s.AdultWindow.Bounds().Width()*math.Sin(5*north) {
			t.pool = 1
		}
		t.genes = s.genes.founder(t.pool, s.stream)
		if s.AdultWindow.Contains(t.at) && !s.stream.Bernoulli(s.Unsampled) {
			t.row = s.mapAdult(t)
		}
		s.trees = append(s.trees, t)
	}
}

func (s *simulation) vigour(logMean, sd float64) float64 {
	return math.Exp(s.stream.Normal(logMean-sd*sd/2, sd))
}

func (s *simulation) mapAdult(t tree) (row int) {
	st := &s.stand
	st.Adults.Positions, st.DBH, st.Pool = append(st.Adults.Positions, t.at), append(st.DBH, t.dbh), append(st.Pool, t.pool)
	if s.Dioecious {
		st.Sex = append(st.Sex, t.sex)
	}
	return len(st.DBH) - 1
}

// shedSeeds fills the census, and returns its true genotypes.
func (s *simulation) shedSeeds() ([]genome, error) {
	sums, total := make([]float64, len(s.trees)), 0.0
	for i, t := range s.trees {
		total += t.seed
		sums[i] = total
	}
	tooMany := fault.New("the simulated stand needs more than %.0f seeds, or has no mother", float64(maxSeeds)).
		Fix("weaken the effects on survival and fecundity, or narrow the margin")
	if !(total > 0 && s.Fecundity*total < maxSeeds && !math.IsInf(total, 1)) {
		return nil, tooMany
	}
	seeds, wanted := s.stream.Poisson(s.Fecundity*total), math.MaxInt
	if s.Juveniles > 0 {
		seeds, wanted = maxSeeds, s.stream.Poisson(s.Juveniles)
	}
	var genomes []genome
	flight := s.Seeds.kernel()
	for ; seeds > 0 && len(genomes) < wanted; seeds-- {
		mother := s.stream.Cumulative(sums)
		sin, cos := math.Sincos(2 * math.Pi * s.stream.Float64())
		at := s.trees[mother].at.Add(geom.Point{X: cos, Y: sin}.Scale(flight.Draw(s.stream)))
		switch {
		case !s.survives(at):
		case s.JuvenileWindow.Contains(at):
			genomes = append(genomes, s.recruit(at, mother))
		case s.AdultWindow.Contains(at):
			s.stand.Uncensused = append(s.stand.Uncensused, at)
		}
	}
	if s.Juveniles > 0 && len(genomes) < wanted {
		return nil, tooMany
	}
	return genomes, nil
}

func (s *simulation) survives(at geom.Point) bool {
	cell, ok := s.soil.grid.Locate(at)
	if !ok {
		return false
	}
	eta := s.soil.predictor(cell, s.stream)
	if s.Link == LogisticLink {
		return s.stream.Bernoulli(special.Logistic(s.Intercept + eta))
	}
	return s.stream.Accept(eta - s.soil.best)
}

func (s *simulation) recruit(at geom.Point, mother int) genome {
	father := mother
	if s.Selfing != SelfingFree || !s.stream.Bernoulli(s.SelfingRate) {
		father = s.stream.Cumulative(s.suitors(mother))
	}
	st := &s.stand
	st.Juveniles.Positions = append(st.Juveniles.Positions, at)
	st.Mother, st.Father = append(st.Mother, s.trees[mother].row), append(st.Father, s.trees[father].row)
	return cross(s.trees[mother].genes, s.trees[father].genes, s.stream)
}

func (s *simulation) suitors(mother int) []float64 {
	m := &s.trees[mother]
	if m.suitors != nil {
		return m.suitors
	}
	var distances kernel.Distances
	for _, t := range s.trees {
		distances.Add(max(t.at.Distance(m.at), 1e-9))
	}
	flight, density := s.Pollen.kernel(), kernel.NewValues(len(s.trees))
	flight.Density(distances, density)
	if s.Selfing == SelfingNone || s.Selfing == SelfingFree || !flight.Family.FiniteAtZero() {
		density.Value[mother] = 0
	}
	total := 0.0
	for j, t := range s.trees {
		total += t.pollen*density.Value[j] + 1e-300 // a mother beyond all pollen mates at random
		density.Value[j] = total
	}
	m.suitors = density.Value
	return m.suitors
}
