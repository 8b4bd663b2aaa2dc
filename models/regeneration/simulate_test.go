package regeneration

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/testkit"
)

func simulated(t testing.TB, d Design) Stand {
	t.Helper()
	stand, err := Simulate(d)
	if err != nil {
		t.Fatal(err)
	}
	return stand
}

func TestSimulatedJuvenilesCarryTheirMothersAlleles(t *testing.T) {
	d := Lifelike()
	d.Error, d.Missing, d.Divergence = 0, 0, 0.1
	stand := simulated(t, d)
	testkit.Near(t, "juveniles", float64(len(stand.Mother)), 400, 70)
	for i, mother := range stand.Mother {
		for l, locus := range stand.Juveniles.Genotypes.Loci {
			if mother < 0 {
				continue
			}
			child, parent := locus.Calls[i], stand.Adults.Genotypes.Loci[l].Calls[mother]
			if child[0] != parent[0] && child[0] != parent[1] && child[1] != parent[0] && child[1] != parent[1] {
				t.Fatalf("juvenile %d has %v at locus %d; its mother has %v", i, child, l, parent)
			}
		}
	}
}

func TestSimulatedSoilHasItsCovariance(t *testing.T) {
	d := Lifelike()
	d.AdultWindow, d.Cell = geom.Rect(0, 0, 1600, 1600), 10
	d.Soil = []SoilVariable{{Name: "wet", Mean: 5, Variance: 10, Range: 20}}
	field := newSoil(d).fields[0]
	testkit.Near(t, "mean", stat.Mean(field, nil), 5, 0.3)
	testkit.Near(t, "variance", stat.Variance(field, nil), 10, 0.7)
	testkit.Near(t, "correlation at the range", stat.Correlation(field[2:], field[:len(field)-2], nil), 0.368, 0.04)
}

func TestASmallerSoilSurveyIsPartOfALarger(t *testing.T) {
	d := Lifelike()
	d.Cell = 10
	large := simulated(t, d)
	d.Sites = 30
	small := simulated(t, d)
	if !reflect.DeepEqual(small.Juveniles, large.Juveniles) || !reflect.DeepEqual(small.Soil[0].Values, large.Soil[0].Values[:30]) {
		t.Error("the number of sites changed the stand")
	}
}

func TestSimulateRefusesImpossibleDesigns(t *testing.T) {
	for name, spoil := range map[string]func(*Design){
		"kernel":  func(d *Design) { d.Seeds.Kernel = "cauchy" },
		"shape":   func(d *Design) { d.Pollen.Kernel = Weibull },
		"density": func(d *Design) { d.AdultDensity = 50 },
		"window":  func(d *Design) { d.JuvenileWindow = geom.Rect(-5, 0, 10, 10) },
		"levels":  func(d *Design) { d.Soil[1].Thresholds = nil },
	} {
		d := Lifelike()
		spoil(&d)
		if _, err := Simulate(d); fault.As(err) == nil {
			t.Errorf("%s: got %v, want an input fault", name, err)
		}
	}
}
