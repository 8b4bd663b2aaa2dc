package regeneration

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"understory/internal/geom"
	"understory/internal/random"
)

// soil is the true environment of a simulated stand.
type soil struct {
	variables []SoilVariable
	grid      geom.Grid
	fields    [][]float64
	smooth    []float64 // what the continuous variables add to the predictor, by cell
	best      float64   // the largest that the predictor can be
}

// newSoil draws the fields by circulant embedding (Wood and Chan 1994), which
// shares nothing with the methods that fit them.
func newSoil(d Design) soil {
	s := soil{variables: d.Soil, grid: geom.Cover(d.AdultWindow.Bounds(), d.Cell)}
	s.smooth = make([]float64, s.grid.Len())
	stream := random.New(random.Derive(d.Seed, "soil"))
	side := 1 << bits.Len(uint(3*max(s.grid.Cols, s.grid.Rows)/2))
	var first []complex128
	for k, v := range d.Soil {
		noise := make([]complex128, side*side)
		for i := range noise {
			noise[i] = complex(stream.NormFloat64(), stream.NormFloat64())
			if k > 0 {
				noise[i] = complex(v.Correlation, 0)*first[i] + complex(math.Sqrt(1-v.Correlation*v.Correlation), 0)*noise[i]
			}
		}
		if k == 0 {
			first = slices.Clone(noise)
		}
		s.fields = append(s.fields, v.colour(noise, side, s.grid))
		if v.Levels != nil {
			s.best += slices.Max(append([]float64{0}, v.LevelEffects...))
			continue
		}
		for cell, y := range s.fields[k] {
			s.smooth[cell] += y * (v.Effect + v.Curvature*y)
		}
	}
	s.best += slices.Max(s.smooth)
	return s
}

// colour turns white noise on a torus into the variable's field on the grid.
func (v SoilVariable) colour(noise []complex128, side int, grid geom.Grid) []float64 {
	spectrum := make([]complex128, side*side)
	for i := range spectrum {
		row, col := i/side, i%side
		h := grid.CellX * math.Hypot(float64(min(row, side-row)), float64(min(col, side-col))) / v.Range
		if v.Smooth {
			h *= h
		}
		spectrum[i] = complex(v.Variance*math.Exp(-h), 0)
	}
	transform(spectrum, side)
	for i, power := range spectrum {
		noise[i] *= complex(math.Sqrt(max(real(power), 0))/float64(side), 0)
	}
	transform(noise, side)
	field := make([]float64, grid.Len())
	for cell := range field {
		field[cell] = v.Mean + real(noise[cell/grid.Cols*side+cell%grid.Cols])
	}
	return field
}

func transform(square []complex128, side int) {
	for range 2 {
		for row := range slices.Chunk(square, side) {
			fourier.CoefficientsRadix2(row)
		}
		for i := range side {
			for j := range i {
				square[i*side+j], square[j*side+i] = square[j*side+i], square[i*side+j]
			}
		}
	}
}

// level draws the class of one spot, given the field there.
func (v SoilVariable) level(field float64, stream *random.Stream) int {
	level, _ := slices.BinarySearch(v.Thresholds, field+stream.NormFloat64())
	return level
}

func (s soil) predictor(cell int, stream *random.Stream) float64 {
	eta := s.smooth[cell]
	for k, v := range s.variables {
		if v.Levels == nil {
			continue
		}
		if level := v.level(s.fields[k][cell], stream); level > 0 {
			eta += v.LevelEffects[level-1]
		}
	}
	return eta
}

func (s soil) survey(d Design) (sites []geom.Point, samples []SoilSample) {
	sites = d.AdultWindow.Sample(random.New(random.Derive(d.Seed, "sites")), d.Sites)
	for k, v := range s.variables {
		if v.Hidden {
			continue
		}
		stream := random.New(random.DeriveNth(d.Seed, "samples", k))
		sample := SoilSample{Name: v.Name, Levels: v.Levels, Map: s.fields[k], Values: make([]float64, len(sites))}
		for i, site := range sites {
			cell, _ := s.grid.Locate(site)
			if v.Levels != nil {
				sample.Values[i] = float64(v.level(s.fields[k][cell], stream))
			} else {
				sample.Values[i] = stream.Normal(s.fields[k][cell], math.Sqrt(v.Nugget))
			}
		}
		samples = append(samples, sample)
	}
	return sites, samples
}
