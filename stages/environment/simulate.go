package environment

import (
	"fmt"
	"math"
	"strings"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/slice"
	model "understory/models/environment"
	"understory/stages/stage"
)

type simulation struct {
	Side        float64  `json:"side" min:"0.001" max:"1e7" doc:"Side of the square plot, in metres."`
	Sites       int      `json:"sites" min:"30" max:"200000" doc:"Number of sites to fit."`
	Validation  int      `json:"validation" min:"0" max:"200000" doc:"Number of sites to hold out."`
	Families    []string `json:"families" choices:"gaussian,poisson,binary,ordinal,nominal" doc:"One variable of each: slope, worms, litter, drainage and soil."`
	Kernel      string   `json:"kernel" choices:"rough,gaussian,exponential,disc,spherical,hemisphere,epanechnikov,tricube,cone" doc:"The moving average that makes each field."`
	Range       float64  `json:"range" min:"0.0001" max:"1e7" doc:"Range of slope; the other variables reach up to twice as far."`
	Correlation float64  `json:"correlation" above:"-1" below:"1" doc:"Correlation of the first field with each of the others."`
}

func newSimulation() stage.Simulation {
	return &simulation{Side: 500, Sites: 150, Validation: 100, Families: []string{"gaussian", "ordinal"}, Kernel: "rough", Range: 50, Correlation: 0.6}
}

// lifelike has ranges relative to that of slope, which is that of Paracou (Chagneau 2009, section 4.3.1).
var lifelike = map[string]model.TrueVariable{
	"gaussian": {Variable: model.Variable{Name: "slope", Family: model.Gaussian}, Mean: []float64{10.6}, SD: []float64{4.2}, Range: 1, Nugget: 1.5},
	"poisson":  {Variable: model.Variable{Name: "worms", Family: model.Poisson}, Mean: []float64{1.5}, SD: []float64{0.8}, Range: 1.2},
	binary: {
		Variable: model.Variable{Name: "litter", Family: model.Ordinal, Levels: []string{"absent", "present"}},
		Mean:     []float64{0.3}, SD: []float64{1.5}, Range: 1.5, Thresholds: []float64{0},
	},
	"ordinal": {
		Variable: model.Variable{Name: "drainage", Family: model.Ordinal, Levels: []string{"good", "fair", "poor"}},
		Mean:     []float64{0.9}, SD: []float64{1.75}, Range: 1.5, Thresholds: []float64{0, 1.8},
	},
	"nominal": {
		Variable: model.Variable{Name: "soil", Family: model.Nominal, Levels: []string{"clay", "loam", "sand"}},
		Mean:     []float64{-0.4, -0.7}, SD: []float64{2, 2}, Range: 2,
	},
}

// truth returns the model, and its parameters by name.
func (s *simulation) truth() (model.Truth, map[string]float64) {
	truth, named := model.Truth{Kernel: model.Kernel(s.Kernel)}, map[string]float64{}
	var labels []string
	for _, family := range s.Families {
		v := lifelike[family]
		v.Range *= s.Range
		truth.Variables, named["range["+v.Name+"]"] = append(truth.Variables, v), v.Range
		for k := range v.SD {
			label := v.Name
			if v.Family == model.Nominal {
				label += ":" + v.Levels[k+1]
			}
			labels, named["mean["+label+"]"], named["sd["+label+"]"] = append(labels, label), v.Mean[k], v.SD[k]
		}
		if v.Nugget > 0 {
			named["nugget["+v.Name+"]"] = v.Nugget
		}
		for l := 1; l < len(v.Thresholds); l++ {
			named["threshold["+v.Name+":"+v.Levels[l+1]+"]"] = v.Thresholds[l]
		}
	}
	for k, first := range labels {
		for l, second := range labels {
			correlation := math.Pow(s.Correlation, float64(min(k, 1)+min(l, 1)))
			if truth.Correlation = append(truth.Correlation, correlation); first < second {
				named["correlation["+first+","+second+"]"] = correlation
			}
		}
	}
	return truth, named
}

func (s *simulation) Simulate(seed uint64) (*stage.Study, error) {
	if distinct := byFrequency(s.Families); len(distinct) == 0 || len(distinct) < len(s.Families) {
		return nil, fault.New("the families must be distinct, and at least one").Setting("families").Fix("write, for example, [gaussian, ordinal]")
	}
	truth, named := s.truth()
	sites := geom.Rect(0, 0, s.Side, s.Side).Sample(random.New(random.Derive(seed, "sites")), s.Sites+s.Validation)
	data, _, err := model.Simulate(truth, sites, random.Derive(seed, "values"))
	if err != nil {
		return nil, err
	}
	all := stage.PointTable(sites, "m")
	var lines []string
	for i, v := range truth.Variables {
		if v.Levels == nil {
			all.Add(table.Floats(v.Name, data.Values[i]))
			lines = append(lines, fmt.Sprintf("      %s: %s", v.Name, s.Families[i]))
			continue
		}
		all.Add(table.Texts(v.Name, slice.Map(data.Values[i], func(level float64) string { return v.Levels[int(level)] })))
		lines = append(lines, fmt.Sprintf("      %s: {family: %s, levels: [%s]}", v.Name, s.Families[i], strings.Join(v.Levels, ", ")))
	}
	rows := rowsWhere(len(sites), nil)
	study := &stage.Study{Tables: map[string]*table.Table{"sites": all.Take(rows[:s.Sites])}, Truth: named}
	ingest, validation := "", ""
	if s.Validation > 0 {
		study.Tables["held"] = all.Take(rows[s.Sites:])
		ingest, validation = "  held: {kind: ingest, as: sites, file: held.csv, units: m}\n", "    validation: held\n"
	}
	study.Workflow = fmt.Sprintf(simulatedWorkflow, seed, ingest, strings.Join(lines, "\n"), s.Kernel, s.Side, s.Side/40, validation)
	return study, nil
}

const simulatedWorkflow = `version: 1
seed: %[1]d
crs: local
stages:
  sites: {kind: ingest, as: sites, file: sites.csv, units: m}
%[2]s  environment:
    kind: environment
    sites: sites
    variables:
%[3]s
    kernel: %[4]s
    grid: {window: [0, 0, %[5]g, %[5]g], cell: %[6]g}
%[7]s  summary: {kind: summary, of: [environment]}
`
