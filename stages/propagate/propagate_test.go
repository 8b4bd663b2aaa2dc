package propagate_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/random"
	"understory/internal/testkit"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

func project(t *testing.T, variables string) *workflowtest.Project {
	t.Helper()
	stream, sites := random.New(1), "x,y,slope,wet\n"
	for range 30 {
		x, y := stream.Uniform(0, 100), stream.Uniform(0, 100)
		sites += fmt.Sprintf("%.1f,%.1f,%.2f,%s\n", x, y, 10+3*math.Sin(x/15)+stream.Normal(0, 1), []string{"no", "yes"}[int(y/50.1)])
	}
	return workflowtest.New(t, &stage.Study{Files: map[string][]byte{"sites.csv": []byte(sites)}, Workflow: `version: 1
seed: 1
crs: local
stages:
  sites: {kind: ingest, as: sites, file: sites.csv, units: m}
  env:
    kind: environment
    sites: sites
    variables: ` + variables + `
    grid: {window: [40, 40, 60, 60], cell: 5}
    chains: 2
    draws: 60
    warmup: 40
  drawn: {kind: propagate, environment: env, count: 3}
`})
}

func TestGolden(t *testing.T) {
	p := project(t, "{slope: gaussian, wet: binary}").Run("env.draws=20", "env.thin=1")
	p.Golden("drawn")
	drawn := p.Table("drawn", "imputations")
	if drawn.Rows() != 3*2*16 {
		t.Fatalf("there are %d rows", drawn.Rows())
	}
	for row := range drawn.Rows() {
		if wet := drawn.Column("variable").Text(row) == "wet"; drawn.Column("value").Missing(row) != wet || drawn.Column("class").Missing(row) == wet {
			t.Fatalf("row %d mixes values and classes", row)
		}
	}
}

// Independent noise in each of 16 cells would leave their average a quarter of a cell's sd.
func TestImputationsAreJointDrawsOfTheMap(t *testing.T) {
	const count, cells = 60, 16
	p := project(t, "{slope: gaussian}").Run(fmt.Sprint("drawn.count=", count))
	values, mapped := p.Table("drawn", "imputations").Column("value").Floats, p.Table("env", "map")
	var firsts, averages []float64
	for m := range count {
		firsts, averages = append(firsts, values[m*cells]), append(averages, stat.Mean(values[m*cells:][:cells], nil))
	}
	mean, sd := stat.MeanStdDev(firsts, nil)
	testkit.Near(t, "mean", mean, mapped.Column("mean").Number(0), 4*sd/math.Sqrt(count))
	testkit.Near(t, "ratio of sds", sd/mapped.Column("sd").Number(0), 1, 0.3)
	if share := stat.StdDev(averages, nil) / stat.Mean(mapped.Column("sd").Floats, nil); share < 0.4 {
		t.Errorf("the average over the window keeps %.2f of a cell's sd", share)
	}
}

func TestImpossibleRequestsAreRefused(t *testing.T) {
	for problem, set := range map[string][]string{
		"keeps 120 draws": {"drawn.count=121"}, "too many": {"drawn.count=100", "env.grid.cell=0.05"}, "of kind ingest": {"drawn.environment=sites"},
	} {
		if err := project(t, "{slope: gaussian}").Try(set...); fault.As(err) == nil || !strings.Contains(err.Error(), problem) {
			t.Errorf("%v: got %v", set, err)
		}
	}
}
