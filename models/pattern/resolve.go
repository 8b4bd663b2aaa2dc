package pattern

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/models/pattern/internal/pairs"
)

const (
	defaultRadii = 50
	maxSpecies   = 1000
	maxRows      = 1e7 // ordered pairs of species times radii
	maxRanks     = 5e7 // simulations times radii
	maxQuadrats  = 1e6
)

// Resolve checks the input, and returns the settings with every default filled
// in and the radii in order. Its errors are *fault.Error, keyed by setting.
func Resolve(c Config, d Data) (Config, []Note, error) {
	c.Correction, c.Envelope, c.Adjust = cmp.Or(c.Correction, "translation"), cmp.Or(c.Envelope, "l"), cmp.Or(c.Adjust, "bh")
	c.Level, c.MinCount = cmp.Or(c.Level, 0.05), max(cmp.Or(c.MinCount, 10), 2)
	if err := d.Window.Validate(); err != nil {
		return c, nil, err
	}
	err := cmp.Or(c.checkChoices(), d.checkSpecies(), d.checkIntensity(), c.resolveRadii(d.Window), c.checkSizes(d), c.checkTriple(d))
	if err != nil {
		return c, nil, err
	}
	notes := c.caveats(d)
	return c, append(notes, c.chooseTests(d)...), nil
}

func (c *Config) checkChoices() error {
	for _, choice := range []struct {
		key, value string
		allowed    []string
	}{
		{"correction", c.Correction, []string{"translation", "isotropic", "border", "none"}},
		{"envelope", c.Envelope, []string{"l", "g"}},
		{"adjust", c.Adjust, []string{"bh", "by", "holm"}},
		{"shifts", cmp.Or(c.Shifts, "exact"), []string{"exact", "lattice"}},
	} {
		if !slices.Contains(choice.allowed, choice.value) {
			return fault.New("there is no %s %q", choice.key, choice.value).Setting(choice.key).Fix("%s", fault.Choose(choice.value, choice.allowed))
		}
	}
	if c.Simulations < 0 || !(c.Level > 0 && c.Level < 1) || !(c.Bandwidth >= 0 && c.Quadrat >= 0 && c.MaxRadius >= 0) {
		return fault.New("a setting is out of range").Fix("give a level between 0 and 1, and no negative count or length")
	}
	return nil
}

func (d Data) checkSpecies() error {
	if len(d.Species) == 0 {
		return fault.New("there are no points in the window").Setting("events").Fix("check that the window is in the coordinates of the file")
	}
	if lone := len(slices.DeleteFunc(slices.Clone(d.Species), func(s Species) bool { return len(s.Points) > 1 })); lone > 50 && lone*10 > 9*len(d.Species) {
		return fault.New("%d of the %d species have a single point", lone, len(d.Species)).Setting("by").
			Fix("check that `by` names the column of species, and not an id or a measurement")
	}
	if len(d.Species) > maxSpecies {
		return fault.New("there are %d species, and the limit is %d", len(d.Species), maxSpecies).Setting("by").
			Fix("check that `by` names the column of species, or list those to study under `species`")
	}
	for _, s := range d.Species {
		if len(s.Points) == 0 {
			return fault.New("species %q has no points in the window", s.Name).Setting("species").Fix("leave it out")
		}
		if i := slices.IndexFunc(s.Points, func(p geom.Point) bool { return !d.Window.Contains(p) }); i >= 0 {
			return fault.New("species %q has a point outside the window, at (%v, %v)", s.Name, s.Points[i].X, s.Points[i].Y).
				Setting("window").Fix("remove the point, or widen the window")
		}
	}
	return nil
}

func (d Data) checkIntensity() error {
	if d.Intensity == nil {
		return nil
	}
	grid, positive := d.Intensity.Grid, false
	if len(d.Intensity.Values) != grid.Len() || !grid.Bounds().Window().Covers(d.Window) {
		return fault.New("the intensity map does not cover the window").Setting("intensity").Fix("use the window in which the map was made, or a part of it")
	}
	for cell, area := range grid.Areas(d.Window) {
		if v, at := d.Intensity.Values[cell], grid.Centre(cell); area > 0 && (!(v >= 0) || math.IsInf(v, 0)) {
			return fault.New("the intensity map is missing or negative at (%v, %v), in the window", at.X, at.Y).Setting("intensity").
				Fix("give a density for every cell of the window, or use a window that the map covers")
		} else if area > 0 && v > 0 {
			positive = true
		}
	}
	if !positive {
		return fault.New("the intensity map is zero all over the window").Setting("intensity").Fix("give a map of expected density")
	}
	return nil
}

func (c *Config) resolveRadii(w geom.Window) error {
	box, key := w.Bounds(), "r"
	limit := min(box.Width(), box.Height()) / 2
	if len(c.Radii) == 0 {
		top := cmp.Or(c.MaxRadius, limit/2)
		for c.MaxRadius == 0 && pairs.LeastOverlap(w, top) < 0.25 {
			top *= 0.75
		}
		c.Radii, key = pairs.Even(top, defaultRadii), "max_r"
	}
	c.Radii, c.NearestRadii = slices.Compact(slices.Sorted(slices.Values(c.Radii))), slices.Compact(slices.Sorted(slices.Values(c.NearestRadii)))
	c.MaxRadius = c.Radii[len(c.Radii)-1]
	return cmp.Or(checkRadii(key, c.Radii, limit+box.Rounding()), checkRadii("nearest_r", c.NearestRadii, limit+box.Rounding()))
}

func checkRadii(key string, r []float64, limit float64) error {
	if len(r) == 0 {
		return nil
	}
	top := r[len(r)-1]
	switch {
	case !(r[0] >= 0 && top > 1e-9*limit):
		return fault.New("the distances run from %v to %v", r[0], top).Setting(key).Fix("give positive distances, in the unit of the coordinates")
	case top > limit:
		return fault.New("a distance of %v is more than half the window's shorter side, where no edge correction holds", top).Setting(key).
			Fix("use at most %.6g, in the unit of the coordinates", limit)
	}
	return nil
}

func (c *Config) checkSizes(d Data) error {
	box, species, radii := d.Window.Bounds(), float64(len(d.Species)), float64(max(len(c.Radii), len(c.NearestRadii)))
	switch narrowest := math.Sqrt(box.Area()) / 64; {
	case species*species*radii > maxRows:
		return fault.New("%v species at %v distances would make tables of more than %d rows", species, radii, int(maxRows)).Setting("r").
			Fix("give fewer distances, or list the species to study under `species`")
	case float64(c.Simulations)*radii > maxRanks:
		return fault.New("%d simulations at %v distances would not fit in memory", c.Simulations, radii).Setting("simulations").Fix("lower either")
	case c.Bandwidth > 0 && d.Intensity != nil:
		return fault.New("both `intensity` and `bandwidth` are given").Setting("bandwidth").Fix("keep one source of intensity")
	case c.Bandwidth > 0 && c.Bandwidth < narrowest:
		return fault.New("a bandwidth of %v would follow single clumps, and not the habitat", c.Bandwidth).Setting("bandwidth").
			Fix("use at least %.3g, and preferably more than the largest distance studied, %.3g", narrowest*1.005, c.MaxRadius)
	case c.Quadrat > 0 && (box.Area()/(c.Quadrat*c.Quadrat) > maxQuadrats || c.Quadrat > min(box.Width(), box.Height())/2):
		return fault.New("quadrats of side %v do not suit the window", c.Quadrat).Setting("quadrat").
			Fix("use a side from %.3g to %.3g, or leave it out", math.Sqrt(box.Area()/maxQuadrats), min(box.Width(), box.Height())/2)
	}
	return nil
}

func (d Data) names() []string {
	names := make([]string, len(d.Species))
	for i, s := range d.Species {
		names[i] = s.Name
	}
	return names
}

func (c *Config) checkTriple(d Data) error {
	if len(c.Triple) > 0 && (len(c.Triple) != 3 || len(slices.Compact(slices.Sorted(slices.Values(c.Triple)))) != 3) {
		return fault.New("a triple is three different species").Setting("triple").Fix("list three of %s", fault.List(d.names()))
	}
	for _, name := range c.Triple {
		if !slices.Contains(d.names(), name) {
			return fault.New("there is no species %q", name).Setting("triple").Fix("%s", fault.Choose(name, d.names()))
		}
	}
	return nil
}

func (c *Config) caveats(d Data) (notes []Note) {
	var rare []string
	seen, repeats := map[geom.Point]bool{}, 0
	var example geom.Point
	for _, s := range d.Species {
		if len(s.Points) < c.MinCount {
			rare = append(rare, s.Name)
		}
		for _, p := range s.Points {
			if seen[p] {
				repeats, example = repeats+1, p
			}
			seen[p] = true
		}
	}
	if repeats > 0 {
		notes = append(notes, Note{"duplicate_points", fmt.Sprintf("points share a position (repeats: %d), as at (%v, %v); they are kept as neighbours at distance zero, "+
			"which counts as clumping: if they are stems of one plant, keep one row for it", repeats, example.X, example.Y)})
	}
	if len(rare) > 0 {
		notes = append(notes, Note{"rare_species", fmt.Sprintf("species with fewer than %d points are described, but neither tested nor placed in the tree: %s; "+
			"lower `min_count` to include them", c.MinCount, fault.List(rare))})
	}
	if pairs.LeastOverlap(d.Window, c.MaxRadius) < 0.05 {
		notes = append(notes, Note{"narrow_window", fmt.Sprintf("the window holds few pairs of places %.3g apart in some directions, so K is too low there: use shorter distances", c.MaxRadius)})
	}
	if c.Bandwidth > 0 && c.Bandwidth < c.MaxRadius {
		notes = append(notes, Note{"narrow_bandwidth", fmt.Sprintf("the bandwidth, %v, is below the largest distance studied, %.3g, so the intensity absorbs "+
			"some of the clumping: widen it, or use shorter distances", c.Bandwidth, c.MaxRadius)})
	}
	return notes
}
