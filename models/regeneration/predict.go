package regeneration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/dense"
	"understory/internal/random"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/mesh"
)

// predictor computes what one draw implies for the maps and the regions.
type predictor struct {
	*model
	view    place
	places  []place
	alleles *dispersal.Alleles // nil without nuclear loci
}

// place is a window with the seed that falls on it.
type place struct {
	mesh *mesh.Mesh
	rain *mesh.Rain // nil if no seed is modelled
}

func newPredictor(m *model) *predictor {
	p, seeded := &predictor{model: m}, m.parents != nil && m.parents.SeedFamily != ""
	for _, cut := range append([]*mesh.Mesh{m.ground.view}, m.ground.regions...) {
		one := place{mesh: cut}
		if seeded {
			one.rain = mesh.NewRain(cut, m.parents.Adults, m.parents.Window)
		}
		p.places = append(p.places, one)
	}
	if p.view, p.places = p.places[0], p.places[1:]; seeded {
		p.alleles = dispersal.NewAlleles(m.parents)
	}
	return p
}

// layers names what maps returns.
func (p *predictor) layers() (names []string) {
	for _, layer := range []struct {
		name    string
		present bool
	}{
		{"intensity", !p.Conditional}, {"seed_rain", p.view.rain != nil}, {"survival", p.hasSurvival()}, {"residual", p.Residual},
		{"heterozygosity", p.alleles != nil}, {"allelic_richness", p.alleles != nil},
	} {
		if layer.present {
			names = append(names, layer.name)
		}
	}
	return names
}

// seedRain returns the density of seed on each cell and, if there are loci, the density of each allele in it.
func (p *predictor) seedRain(x []float64, at place) (density []float64, genes dense.Matrix) {
	density = slices.Repeat([]float64{1}, len(at.mesh.Cells))
	switch {
	case p.alleles != nil:
		genes = p.alleles.Shed(x, at.rain, density)
	case at.rain != nil:
		p.parents.Shed(x, at.rain, density)
	}
	return density, genes
}

func (p *predictor) prepare(x []float64) {
	if p.survival != nil {
		p.survival.SetEverywhere(x)
	}
	if p.alleles != nil {
		p.alleles.Mate(x)
	}
}

// cellMeans averages a value over the habitats of each cell of the view; it is NaN where survival is unknown.
func (p *predictor) cellMeans(byHabitat []float64) []float64 {
	means := make([]float64, len(p.view.mesh.Cells))
	p.view.mesh.Gather(means, byHabitat)
	for c, cell := range p.view.mesh.Cells {
		means[c] /= cell.Mapped
	}
	return means
}

// maps returns each of layers on the cells of the view.
func (p *predictor) maps(x []float64, s state) (layers [][]float64) {
	p.prepare(x)
	rain, genes := p.seedRain(x, p.view)
	var survival []float64
	if !p.Conditional {
		survival = p.cellMeans(p.survival.Values)
		intensity := floats.MulTo(make([]float64, len(rain)), rain, survival)
		floats.Scale(math.Exp(s.logScale), intensity)
		layers = append(layers, intensity)
	}
	if p.view.rain != nil {
		total := 0.0
		for c, cell := range p.view.mesh.Cells {
			total += cell.Area * rain[c]
		}
		floats.Scale(p.view.mesh.Window.Area()/total, rain)
		layers = append(layers, rain)
	}
	if p.hasSurvival() {
		if p.Link == LogLink { // only ratios mean anything
			p.ground.census.Gather(p.cells, p.survival.Values)
			floats.Scale(p.data.JuvenileWindow.Area()/floats.Sum(p.cells), survival)
		}
		layers = append(layers, survival)
	}
	if p.Residual {
		byHabitat := make([]float64, p.survival.Habitats)
		for h, cell := range p.survival.ResidualCell {
			byHabitat[h] = p.survival.Residual[cell]
		}
		layers = append(layers, p.cellMeans(byHabitat))
	}
	if p.alleles != nil {
		heterozygosity, richness := make([]float64, len(rain)), make([]float64, len(rain))
		for c := range rain {
			heterozygosity[c], richness[c] = p.alleles.Diversity(genes.Row(c))
		}
		layers = append(layers, heterozygosity, richness)
	}
	return layers
}

// latentLayers names what latent returns. Only aware imputation changes the environment's maps.
func (p *predictor) latentLayers() (layers []Layer) {
	if !p.hasLatent() || p.Imputation != Aware {
		return nil
	}
	for _, c := range p.survival.Covariates {
		for l := 0; c.Known == nil && l < max(len(c.Levels), 1); l++ {
			if layers = append(layers, Layer{Name: c.Name, Unit: p.data.Units[c.Name]}); c.Levels != nil {
				layers[len(layers)-1].Level, layers[len(layers)-1].Unit = c.Levels[l], ""
			}
		}
	}
	return layers
}

// latent returns the environment as last set everywhere.
func (p *predictor) latent() (layers [][]float64) {
	if !p.hasLatent() || p.Imputation != Aware {
		return nil
	}
	s := p.survival
	for _, c := range s.Covariates {
		for l := 0; c.Known == nil && l < max(len(c.Levels), 1); l++ {
			values := make([]float64, len(s.Targets))
			for h, cell := range s.LatentCell {
				values[cell] = s.Latent(c, h, l)
			}
			layers = append(layers, values)
		}
	}
	return layers
}

// regionQuantities names what regions returns, the last two only if there are loci.
var regionQuantities = []string{"expected_count", "count", "heterozygosity", "allelic_richness"}

func (p *predictor) regions(x []float64, s state, stream *random.Stream) (all [][]float64) {
	p.prepare(x)
	for _, region := range p.places {
		rain, genes := p.seedRain(x, region)
		survival := make([]float64, len(rain))
		region.mesh.Gather(survival, p.survival.Values)
		expected := math.Exp(s.logScale) * dense.Dot(rain, survival)
		values := []float64{expected, float64(stream.Poisson(min(max(expected, 0), random.MaxPoissonMean)))}
		if p.alleles != nil {
			pooled := make([]float64, genes.Cols)
			dense.MulVecTransposed(pooled, genes, survival)
			heterozygosity, richness := p.alleles.Diversity(pooled)
			values = append(values, heterozygosity, richness)
		}
		all = append(all, values)
	}
	return all
}
