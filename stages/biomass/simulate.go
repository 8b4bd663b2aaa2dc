package biomass

import (
	"cmp"
	"fmt"
	"strings"

	"understory/formats/gis"
	"understory/formats/table"
	model "understory/models/biomass"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

type simulation struct {
	Model        string  `json:"model" choices:"leaks,tweedie,delta-gamma,delta-lognormal" doc:"The law of a catch."`
	Spatial      string  `json:"spatial" choices:"none,independent,regionalised,bym,field,convolution" doc:"How biomass varies over the survey, a square of 100 km; convolution gives two species."`
	Tows         int     `json:"tows" min:"10" max:"100000" doc:"Number of tows."`
	Rows         int     `json:"rows" min:"1" max:"100" doc:"Rows of strata."`
	Cols         int     `json:"cols" min:"1" max:"100" doc:"Columns of strata."`
	Years        int     `json:"years" min:"1" max:"200" doc:"Number of years."`
	EffortSpread float64 `json:"effort_spread" min:"0" max:"3" doc:"Standard deviation of log effort, whose median is 1 ha."`
	Patches      float64 `json:"patches" min:"0.001" max:"10000" doc:"Patches in a typical hectare, whose tow is empty with probability exp(−patches)."`
	Biomass      float64 `json:"biomass" min:"1e-9" max:"1e9" doc:"Kilograms in a typical hectare."`
	Shape        float64 `json:"shape" min:"0.05" max:"20" doc:"Gamma shape of a Tweedie patch or a delta-gamma catch; log sd of a delta-lognormal one."`
	DepthEffect  float64 `json:"depth_effect" min:"-5" max:"5" doc:"Effect on log biomass of a covariate that runs from −1 in the west to 1 in the east."`
	YearEffect   float64 `json:"year_effect" min:"-1" max:"1" doc:"Change in log biomass each year."`
	SD           float64 `json:"sd" min:"0" max:"4" doc:"Standard deviation of the strata's effects, or of the field."`
	Share        float64 `json:"spatial_share" min:"0" max:"1" doc:"Share of the variance among bym strata that is spatial."`
	Range        float64 `json:"range" min:"1" max:"1000" doc:"Range of a field, or scale of a convolution's kernel, in km."`
	Kernel       string  `json:"kernel" choices:"gaussian,exponential,disc" doc:"The kernel of a convolution."`
	Correlation  float64 `json:"correlation" min:"-1" max:"1" doc:"Correlation between the two species of a convolution."`
	NuggetSD     float64 `json:"nugget_sd" min:"0" max:"3" doc:"Standard deviation of each tow's own effect, beside a field or convolution."`
}

func newSimulation() stage.Simulation {
	return &simulation{
		Model: "leaks", Spatial: "bym", Tows: 540, Rows: 5, Cols: 5, Years: 3, EffortSpread: 0.3, Patches: 1.2, Biomass: 5, Shape: 0.6,
		DepthEffect: 0.5, YearEffect: -0.2, SD: 0.8, Share: 0.8, Range: 12, Kernel: "gaussian", Correlation: 0.6,
	}
}

// Simulate returns tows, strata as polygons, cells to map, a workflow that fits them, and the truth.
func (s *simulation) Simulate(seed uint64) (*stage.Study, error) {
	survey := model.Survey{
		Config: model.Config{Law: model.Law(s.Model), Spatial: model.Structure(s.Spatial), Kernel: model.Kernel(s.Kernel)},
		Tows:   s.Tows, Rows: s.Rows, Cols: s.Cols, Years: s.Years, EffortSpread: s.EffortSpread, Patches: s.Patches, Biomass: s.Biomass, Shape: s.Shape,
		DepthEffect: s.DepthEffect, YearEffect: s.YearEffect, SD: s.SD, Range: s.Range, Share: s.Share, Correlation: s.Correlation, NuggetSD: s.NuggetSD,
	}
	d, truth, err := model.Simulate(survey, seed)
	if err != nil {
		return nil, err
	}
	ids := make([]string, s.Tows)
	for i := range ids {
		ids[i] = fmt.Sprintf("T%0*d", len(fmt.Sprint(s.Tows)), i+1)
	}
	tows := table.New(table.Texts("id", ids)).Add(stage.PointTable(d.Tows.Points, "").Columns...)
	tows.Add(labels("stratum", d.Strata.Names, d.Tows.Stratum), table.Floats("effort", d.Effort), tabulate.Floats("depth", d.Tows.Points, survey.Depth))
	var responses, units []string
	for _, species := range d.Species {
		tows.Add(table.Floats(species.Name, species.Catch))
		responses, units = append(responses, species.Name), append(units, species.Name+": kg")
	}
	var optional strings.Builder
	if len(d.Years) > 0 {
		tows.Add(labels("year", d.Years, d.Year))
		optional.WriteString("    year: year\n")
	}
	if len(d.Covariates) > 0 {
		optional.WriteString("    covariates: [depth]\n")
	}
	if survey.Spatial == model.Convolution {
		optional.WriteString("    kernel: " + cmp.Or(s.Kernel, "gaussian") + "\n")
	}
	layout, shapes := survey.Layout(), make([]string, len(d.Strata.Names))
	for i := range shapes {
		shapes[i] = gis.FormatWKT(layout.Cell(i).Window().Parts)
	}
	fine := layout
	fine.Cols, fine.Rows = layout.Cols*(1+39/layout.Cols), layout.Rows*(1+39/layout.Rows) // whole cells in each stratum
	fine.CellX, fine.CellY = layout.Bounds().Width()/float64(fine.Cols), layout.Bounds().Height()/float64(fine.Rows)
	return &stage.Study{
		Workflow: fmt.Sprintf(simulatedWorkflow, seed, strings.Join(units, ", "), strings.Join(responses, ", "), s.Model, s.Spatial, optional.String()),
		Tables: map[string]*table.Table{
			"tows":   tows,
			"strata": table.New(table.Texts("stratum", d.Strata.Names), table.Texts("wkt", shapes)),
			"cells":  stage.PointTable(fine.Centres(), "").Add(tabulate.Floats("depth", fine.Centres(), survey.Depth)),
		},
		Truth: truth.Parameters,
	}, nil
}

const simulatedWorkflow = `version: 1
seed: %d
crs: local
stages:
  tows:   {kind: ingest, as: sites, file: tows.csv, units: {x: km, effort: ha, %s}}
  strata: {kind: ingest, as: polygons, file: strata.csv, units: km}
  cells:  {kind: ingest, as: sites, file: cells.csv, units: km}
  biomass:
    kind: biomass
    sites: tows
    response: [%s]
    effort: effort
    stratum: stratum
    strata: strata
    points: cells
    model: %s
    spatial: %s
%s  summary: {kind: summary, of: [biomass]}
`
