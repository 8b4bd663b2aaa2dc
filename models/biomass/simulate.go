package biomass

import (
	"cmp"
	"fmt"
	"math"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
)

// Survey describes a survey to simulate, on a square of side surveySide cut into square strata.
type Survey struct {
	Config           // Law, Spatial, SharedWeight, EffectsOnPatches, EffortOnZeros and Kernel count
	Tows         int // spread uniformly
	Rows, Cols   int // of strata
	Years        int
	EffortSpread float64 // the sd of log effort, whose median is 1

	Patches float64 // per unit effort in a typical tow, which is empty with probability exp(−Patches)
	Biomass float64 // its mean catch per unit effort
	Shape   float64 // of a Tweedie patch or a delta-gamma catch; the log sd of a delta-lognormal one

	DepthEffect float64 // on log biomass, of a covariate that runs from −1 in the west to 1 in the east; 0 for none
	YearEffect  float64 // on log biomass, of each year over the last
	SD          float64 // of the strata's effects, or of the field
	Range       float64 // of a Field, or the scale of a Convolution's kernel
	Share       float64 // of BYM variance that is spatial
	Correlation float64 // between the two species of a Convolution
	NuggetSD    float64
}

// surveySide is the width and height of a simulated survey.
const surveySide = 100

// Truth is what a simulated survey came from.
type Truth struct {
	Parameters map[string]float64 // by the names that a fit gives them
	Biomass    [][]float64        // [species][tow]: the expected catch per unit effort
}

// Simulate draws a survey. For a delta law without EffortOnZeros, strata act on
// both predictors, and covariates and fields on the positive catch.
func Simulate(s Survey, seed uint64) (Data, Truth, error) {
	if err := cmp.Or(s.Check(), s.checkDesign()); err != nil {
		return Data{}, Truth{}, err
	}
	stream := random.New(seed)
	d := s.design(stream)
	truth := Truth{Parameters: s.parameters()}
	effects, err := s.spatialEffects(d, stream)
	if err != nil {
		return Data{}, Truth{}, err
	}
	r := &response{law: newLaw(s.Config), logShape: math.NaN()}
	if r.setShape(0); s.Law != Leaks {
		r.setShape(math.Log(s.Shape))
	}
	for species, sums := range effects {
		catch, biomass := make([]float64, s.Tows), make([]float64, s.Tows)
		for tow := range catch {
			p := r.combine(s.addFixedEffects(sums[tow], d, tow))
			catch[tow], biomass[tow] = r.law.draw(p, d.Effort[tow], stream), r.law.mean(p)
		}
		d.Species = append(d.Species, Species{[]string{"catch", "second_catch"}[species], catch})
		truth.Biomass = append(truth.Biomass, biomass)
	}
	return d, truth, nil
}

func (s Survey) checkDesign() error {
	switch {
	case s.Tows < 1 || s.Tows > towLimit(s.Spatial):
		return fault.New("a survey with spatial: %s has from 1 to %d tows", s.Spatial, towLimit(s.Spatial)).Setting("tows").Fix("choose a number between")
	case s.Rows > MaxStrata || s.Cols > MaxStrata || s.Layout().Len() > MaxStrata:
		return fault.New("a survey has at most %d strata", MaxStrata).Setting("rows").Fix("ask for fewer rows or columns")
	case !(s.Patches > 0 && s.Biomass > 0 && (s.Shape > 0 || s.Law == Leaks)):
		return fault.New("patches, biomass and shape must be positive").Fix("set each of them")
	case s.Spatial.Continuous() && !(s.Range >= 1 && s.Range <= 10*surveySide):
		return fault.New("the range must be from 1 to %d", 10*surveySide).Setting("range").Fix("choose a number between")
	case !(s.Share >= 0 && s.Share <= 1 && math.Abs(s.Correlation) <= 1):
		return fault.New("a share is from 0 to 1, and a correlation from −1 to 1").Fix("choose numbers between")
	}
	return nil
}

// Layout returns the grid whose cells are the strata.
func (s Survey) Layout() geom.Grid {
	cols, rows := max(s.Cols, 1), max(s.Rows, 1)
	return geom.Grid{CellX: surveySide / float64(cols), CellY: surveySide / float64(rows), Cols: cols, Rows: rows}
}

// Depth is the simulated covariate at a place.
func (Survey) Depth(p geom.Point) float64 { return 2*p.X/surveySide - 1 }

func (s Survey) design(stream *random.Stream) Data {
	d, grid := Data{EffortName: "effort"}, s.Layout()
	d.Tows.Points = grid.Bounds().Window().Sample(stream, s.Tows)
	var depths []float64
	for tow, p := range d.Tows.Points {
		stratum, _ := grid.Locate(p)
		d.Tows.Stratum, depths = append(d.Tows.Stratum, stratum), append(depths, s.Depth(p))
		if d.Effort = append(d.Effort, math.Exp(stream.Normal(0, s.EffortSpread))); s.Years > 1 {
			d.Year = append(d.Year, tow%s.Years)
		}
	}
	if s.DepthEffect != 0 {
		d.Covariates, d.Tows.Covariates = []Covariate{{Name: "depth"}}, [][]float64{depths}
	}
	for year := 0; year < s.Years && s.Years > 1; year++ {
		d.Years = append(d.Years, fmt.Sprint(2001+year))
	}
	for i := range grid.Len() {
		d.Strata.Names = append(d.Strata.Names, fmt.Sprintf("S%02d", i+1))
		if i%grid.Cols > 0 {
			d.Strata.Neighbours = append(d.Strata.Neighbours, [2]int{i - 1, i})
		}
		if i >= grid.Cols {
			d.Strata.Neighbours = append(d.Strata.Neighbours, [2]int{i - grid.Cols, i})
		}
	}
	return d
}

// effectSide is where covariates and a Field act.
func (s Survey) effectSide() side {
	switch {
	case !s.Law.Compound():
		return onWeight
	case s.EffectsOnPatches:
		return onNumber
	}
	return onBoth
}

func (s Survey) addFixedEffects(sums [3]float64, d Data, tow int) [3]float64 {
	number, frequency := math.Log(s.Patches), s.Patches
	if !s.countsPatches() {
		frequency = -math.Expm1(-s.Patches)
		number = s.Patches + special.Log1mExp(-s.Patches)
	}
	sums[onNumber] += number
	sums[onWeight] += math.Log(s.Biomass / frequency)
	sums[s.effectSide()] += s.DepthEffect * s.Depth(d.Tows.Points[tow])
	if d.Year != nil {
		sums[s.effectSide()] += s.YearEffect * float64(d.Year[tow])
	}
	return sums
}

func (s Survey) parameters() map[string]float64 {
	truth, prefix, suffixes := map[string]float64{}, "", []string{""}
	if !s.Law.Compound() {
		prefix = s.sideName(onWeight) + "_"
	}
	if s.Spatial == Convolution {
		suffixes, truth["correlation"] = []string{",catch", ",second_catch"}, s.Correlation
	}
	for _, suffix := range suffixes {
		if s.DepthEffect != 0 {
			truth[prefix+"effect[depth"+suffix+"]"] = s.DepthEffect
		}
		for year := 1; year < s.Years; year++ {
			truth[fmt.Sprintf("%seffect[year:%d%s]", prefix, 2001+year, suffix)] = s.YearEffect * float64(year)
		}
	}
	switch s.Spatial {
	case Field:
		truth[prefix+"field_sd"], truth[prefix+"range"] = s.SD, s.Range
	case Convolution:
		truth["field_sd[catch]"], truth["field_sd[second_catch]"] = s.SD, s.SD
		return truth
	case Regionalised, BYM:
		truth[s.sideName(onNumber)+"_strata_sd"] = s.SD
	case None:
		if s.Law.Compound() {
			truth["intercept"] = math.Log(s.Biomass)
		}
	case Independent:
	}
	if s.Law == Tweedie {
		truth["power"] = (s.Shape + 2) / (s.Shape + 1)
	} else if s.Law != Leaks {
		truth[map[Law]string{DeltaGamma: "shape", DeltaLognormal: "log_sd"}[s.Law]] = s.Shape
	}
	return truth
}
