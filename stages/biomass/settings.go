// Package biomass is the stage that fits survey catches of which many are zero.
package biomass

import (
	"cmp"
	"slices"
	"strings"

	"understory/internal/fault"
	model "understory/models/biomass"
	"understory/stages/stage"
)

// Kind is the biomass stage.
var Kind = stage.Kind{
	Name: "biomass", Summary: "Map and total the biomass behind survey catches of which many are zero", Version: 1,
	New: func() stage.Settings {
		return &settings{
			choices:  choices{Model: "leaks", Weight: "by_stratum", EffectsOn: "biomass", Priors: "weak", Contact: "edge"},
			sampling: sampling{Method: "bayes", Warmup: 400, Draws: 1000}, Chains: 4,
		}
	},
	NewSimulation: newSimulation,
}

type settings struct {
	columns
	choices
	sampling
	Chains int `json:"chains" min:"1" max:"64" doc:"Number of chains."`
	Folds  int `json:"folds" min:"0" max:"20" doc:"Refit this many times, each without a share of the tows, and score the predictions of those; 0 for none."`
	domain
	Compare []stage.Ref `json:"compare" doc:"Other biomass stages, fitted to the same catches, to rank beside this one."`
}

// columns says where the survey is.
type columns struct {
	Sites      stage.Ref   `json:"sites" required:"" doc:"An ingest stage with a row for each tow."`
	Response   []string    `json:"response" required:"" doc:"The column of catch weights; or two, for a pair of species."`
	Effort     string      `json:"effort" doc:"The column of effort, such as area swept or distance towed; without it every tow counts as 1."`
	Covariates []covariate `json:"covariates" doc:"Columns that act on biomass: numbers, or classes."`
	Year       string      `json:"year" doc:"The column of years or surveys, each of which gets a level of its own."`
	Stratum    string      `json:"stratum" doc:"The column that names strata, in the tows and in the tables below."`
	Strata     stage.Ref   `json:"strata" doc:"An ingest stage that lists every stratum: polygons, or a table with a column area."`
	Neighbours stage.Ref   `json:"neighbours" doc:"An ingest stage with a row for each pair of strata, in the stratum column and a column neighbour; by default polygons that touch."`
}

type covariate struct {
	Column      string   `json:"column" required:"" short:"" doc:"The column."`
	Transform   string   `json:"transform" choices:"none,log" doc:"A function to apply to it."`
	Centre      *float64 `json:"centre" doc:"The value, in the column's own unit, at which its terms are zero."`
	Degree      int      `json:"degree" min:"1" max:"4" doc:"The highest power; 2 allows a peak."`
	Categorical bool     `json:"categorical" doc:"Read numbers as codes of classes. Text always is."`
	Baseline    string   `json:"baseline" doc:"The class with which the others are compared; by default the first in order."`
}

// SetDefaults makes a covariate linear.
func (c *covariate) SetDefaults() { c.Transform, c.Degree = "none", 1 }

// choices picks the model.
type choices struct {
	Model          string  `json:"model" choices:"leaks,tweedie,delta-gamma,delta-lognormal" doc:"The law of a catch: the law of leaks, Tweedie's with a free power, or a delta law."`
	Spatial        string  `json:"spatial" choices:"none,independent,regionalised,bym,field,convolution" doc:"How biomass varies over space. By default: convolution for two species, bym for strata with neighbours, regionalised for other strata, field for coordinates, and otherwise, or under ml, none."`
	Weight         string  `json:"weight" choices:"by_stratum,shared" doc:"Whether regionalised or bym strata differ in the weight of a patch, or of a positive catch."`
	EffectsOn      string  `json:"effects_on" choices:"biomass,patches" doc:"Whether covariates, years and the field change both the number and the weight of patches, as in a Tweedie regression, or the number alone."`
	EffortOnZeros  bool    `json:"effort_on_zeros" doc:"Let a longer tow be less often empty under a delta law, as it always is under the others."`
	Priors         string  `json:"priors" choices:"weak,published" doc:"Weak priors that scale with the data, or the vague ones of Ancelet (2008)."`
	Nugget         *bool   `json:"nugget" doc:"Give each tow a lognormal factor of its own, beside a field or convolution; by default on for leaks and tweedie."`
	Kernel         string  `json:"kernel" choices:"gaussian,exponential,disc" doc:"The kernel of a convolution; gaussian by default."`
	Nodes          int     `json:"nodes" min:"0" max:"1000" doc:"About how many nodes carry a convolution's noise; 0 gives 225."`
	Contact        string  `json:"contact" choices:"edge,corner" doc:"What polygons must share to be neighbours."`
	StandardEffort float64 `json:"standard_effort" min:"0" max:"1e30" doc:"The effort of the tow whose chance of being empty is reported; 0 gives the median."`
}

type sampling struct {
	Method string `json:"method" choices:"bayes,ml" doc:"MCMC, or maximum likelihood for a model with spatial: none."`
	Warmup int    `json:"warmup" min:"20" max:"100000" doc:"Iterations in which each chain adapts."`
	Draws  int    `json:"draws" min:"20" max:"100000" doc:"Draws kept from each chain."`
}

func (s sampling) maximises() bool { return s.Method == "ml" }

// domain says where to map and what to total over.
type domain struct {
	Points     stage.Ref `json:"points" doc:"An ingest stage with the centres of the cells to map and total over, and their covariates."`
	Grid       grid      `json:"grid" doc:"The cells to map and total over, if there are no points."`
	MapYear    string    `json:"map_year" doc:"The year to map; by default the last."`
	EffortArea float64   `json:"effort_area" min:"0" max:"1e30" doc:"The ground swept by one unit of effort, in the coordinates' unit squared or, if a table gives the areas, in theirs. Totals need it, unless the effort's own unit is an area."`
}

type grid struct {
	Window stage.Window `json:"window" doc:"The area to cover; by default the strata's polygons, or else the convex hull of the tows."`
	Cell   float64      `json:"cell" min:"0" doc:"Side of a cell; 0 gives about 2,500 cells."`
}

func (g grid) given() bool { return !g.Window.IsZero() || g.Cell > 0 }

func (c columns) stratified() bool { return c.Stratum != "" || c.Strata != "" || c.Neighbours != "" }

func (c columns) stratumColumn() string { return cmp.Or(c.Stratum, "stratum") }

func (c columns) covariateColumns() (names []string) {
	for _, v := range c.Covariates {
		names = append(names, v.Column)
	}
	return names
}

func (s *settings) validate() error {
	used := slices.Concat(s.Response, []string{s.Year}, s.covariateColumns())
	for i, name := range used {
		if name != "" && slices.ContainsFunc(used[:i], func(other string) bool { return strings.EqualFold(name, other) }) {
			return fault.New("the column %q is named twice among response, year and covariates", name).Fix("name it once; a covariate's `degree` gives its powers")
		}
	}
	switch {
	case len(s.Response) == 0 || len(s.Response) > 2 || slices.Contains(s.Response, ""):
		return fault.New("response takes one column, or two").Setting("response").Fix("give each further species a stage of its own")
	case len(s.Covariates) > maxCovariates:
		return fault.New("%d covariates are more than the limit of %d", len(s.Covariates), maxCovariates).Setting("covariates").Fix("use fewer")
	case s.Folds == 1:
		return fault.New("one fold would leave no tows to fit").Setting("folds").Fix("ask for 2 or more, or remove the key")
	case s.Points != "" && s.Grid.given():
		return fault.New("points and grid both say where to map").Setting("grid").Fix("remove one of them")
	case s.MapYear != "" && s.Year == "":
		return fault.New("map_year needs years").Setting("map_year").Fix("name their column with `year`")
	case s.maximises() && s.Priors == "published":
		return fault.New("maximum likelihood has no priors").Setting("priors").Fix("remove the key")
	}
	return nil
}

const maxCovariates = 50

// config resolves the defaults that depend on the data.
func (c choices) config(d model.Data, maximises bool) (model.Config, error) {
	config := model.Config{
		Law: model.Law(c.Model), Spatial: model.Structure(c.Spatial), SharedWeight: c.Weight == "shared",
		EffectsOnPatches: c.EffectsOn == "patches", PublishedPriors: c.Priors == "published",
		Kernel: model.Kernel(c.Kernel), Nodes: c.Nodes, StandardEffort: c.StandardEffort,
	}
	config.EffortOnZeros = c.EffortOnZeros && !config.Law.Compound()
	switch {
	case c.Spatial != "":
	case len(d.Species) == 2:
		config.Spatial = model.Convolution
	case maximises:
		config.Spatial = model.None
	case len(d.Strata.Neighbours) > 0:
		config.Spatial = model.BYM
	case len(d.Strata.Names) > 1:
		config.Spatial = model.Regionalised
	case len(d.Tows.Points) > 0 && !config.PublishedPriors:
		config.Spatial = model.Field
	default:
		config.Spatial = model.None
	}
	if config.Nugget = config.Spatial.Continuous() && config.Law.Compound(); c.Nugget != nil {
		config.Nugget = *c.Nugget
	}
	if config.Spatial != model.Convolution && (c.Kernel != "" || c.Nodes != 0) {
		return config, fault.New("kernel and nodes belong to a convolution, and this model has spatial: %s", config.Spatial).
			Setting("spatial").Fix("remove them, or set spatial to convolution")
	}
	if maximises {
		return config, cmp.Or(config.Check(), config.CheckMaximum())
	}
	return config, config.Check()
}
