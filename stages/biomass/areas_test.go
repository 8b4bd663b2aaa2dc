package biomass_test

import (
	"slices"
	"strings"
	"testing"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/testkit"
	"understory/stages/biomass"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

func TestDoubtfulAreasAreFlagged(t *testing.T) {
	p := typed(t, tows(), "method: ml, strata: areas, grid: {cell: 4000}")
	for _, c := range []struct {
		set            []string
		area, hectares float64
		warnings       string
	}{
		{nil, 150, 15000, ""},
		{[]string{"biomass.grid.window=[0, 0, 3000, 10000]"}, 3e7, 3000, "unused_areas"},
		{[]string{"tows.units={swept: km}", "biomass.effort_area=0.02"}, 150, 7500, ""},
		{[]string{"tows.units={swept: km}", "biomass.effort_area=20000"}, 150, 0.0075, "implausible_area"},
		{[]string{"tows.units={swept: km}", "biomass.effort_area=0.02", "biomass.grid.window=[0, 0, 3000, 10000]"}, 3e7, 1.5e9, "unused_areas implausible_area"},
	} {
		whole, name := rowsWith(p.Run(c.set...).Table("biomass", "totals"), "stratum", ""), strings.Join(c.set, " ")
		testkit.Near(t, name+": area", whole.Column("area").Number(0), c.area, 1e-6)
		testkit.Near(t, name+": total", whole.Column("mean").Number(0)/whole.Column("density_mean").Number(0)/c.hectares, 1, 1e-9)
		if got := strings.Join(p.Table("biomass", "warnings").Column("code").Texts, " "); got != c.warnings {
			t.Errorf("%s: warnings %q, want %q", name, got, c.warnings)
		}
	}
}

func TestGridRepeatedForEachYearIsRefused(t *testing.T) {
	study := simulated(t, false, "tows=40", "rows=1", "cols=2")
	study.Tables["cells"] = study.Tables["cells"].Take([]int{0, 1, 0, 1}).Add(table.Floats("area", []float64{4, 4, 4, 4}))
	if err := workflowtest.New(t, study).Try(); fault.As(err) == nil || !strings.Contains(err.Error(), "listed more than once") {
		t.Errorf("got %v", err)
	}
}

func TestPolynomialsAreNotShownAsFactors(t *testing.T) {
	p := typed(t, tows(), "method: ml, covariates: [{column: depth, degree: 3}, bottom], grid: {cell: 4000}").Run()
	section, err := biomass.Kind.New().(stage.Reporter).Report(p.Tables("biomass"))
	if err != nil || len(section.Tables) != 1 || len(section.Tables[0].Rows) != 1 || !slices.Contains(section.Tables[0].Rows[0], "effect[bottom:sand]") {
		t.Errorf("got %v, %v", section.Tables, err)
	}
}
