package regeneration

import (
	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/random"
)

// impute gives the fields of a known covariance their maps.
func impute(m field.Imputation, seed uint64) field.Imputation {
	fields := counting(m.Covariance.Fields())
	law := must(m.Law(fields, m.Grid.Centres()))
	m.Kriged, m.Map = field.Split(law.Mean, len(fields)), field.Split(law.Draw(random.New(seed)), len(fields))
	return m
}

// everyFamily is an environment with a variable of each family, of which only the slope was sampled.
func everyFamily(s Stand) Environment {
	const fields = 5
	m := field.Imputation{
		Grid:       geom.Cover(s.Grid.Bounds(), 20),
		Covariance: field.Covariance{Kernel: field.Rough, Range: []float64{40, 60, 30, 50, 50}, Sill: make([]float64, fields*fields)},
		Variables: []field.Variable{
			{Name: "slope", Family: field.Gaussian, Mean: []float64{12}},
			{Name: "drainage", Family: field.Ordinal, First: 1, Mean: []float64{0.5}, Levels: []string{"good", "fair", "poor"}, Thresholds: []float64{0, 1.5}},
			{Name: "litter", Family: field.Poisson, First: 2, Mean: []float64{1}},
			{Name: "rock", Family: field.Nominal, First: 3, Mean: []float64{0, 0.3}, Levels: []string{"granite", "schist", "sand"}},
		},
	}
	for k, variance := range []float64{17, 2, 0.3, 1, 1} {
		m.Covariance.Sill[k*fields+k] = variance
	}
	for i, site := range s.Sites {
		m.Data.Nodes = append(m.Data.Nodes, field.Node{Point: site})
		m.Data.Values, m.Data.Noise = append(m.Data.Values, s.Soil[0].Values[i]-12), append(m.Data.Noise, 1.5)
	}
	return Environment{impute(m, 1), impute(m, 2)}
}
