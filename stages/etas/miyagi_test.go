package etas_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"understory/internal/testkit"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

func reference(t *testing.T, name string) (rows [][]string) {
	content, err := os.ReadFile(testkit.Reference(t, name))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.FieldsSeq(string(content)) {
		rows = append(rows, strings.Split(line, ","))
	}
	return rows
}

// miyagi is the real workflow, up to a stage.
func miyagi(t *testing.T, before string) *workflowtest.Project {
	testkit.Data(t, "miyagi2003", "catalogue.csv")
	content, err := os.ReadFile("../../workflows/real/miyagi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	workflow, _, _ := strings.Cut(string(content), before)
	return workflowtest.New(t, &stage.Study{Workflow: workflow})
}

func TestMiyagiMatchesSAPP(t *testing.T) {
	p, fit, want := miyagi(t, "  forecast:\n").Run(), reference(t, "etas_miyagi.csv"), map[string]float64{}
	for k, name := range fit[0] {
		want[name], _ = strconv.ParseFloat(fit[1][k], 64)
	}
	testkit.Near(t, "events", p.Metric("etas", "events"), want["n_target"], 0)
	testkit.Near(t, "log-likelihood", p.Metric("etas", "log_likelihood"), want["loglik"], 1e-5)
	for _, row := range reference(t, "etas_miyagi_se.csv")[1:] {
		se, _ := strconv.ParseFloat(row[1], 64)
		got := p.Parameter("etas", row[0])
		testkit.Near(t, row[0], got.Mean, want[row[0]], 1e-4*se)
		testkit.Near(t, row[0]+"'s error", got.SD, se, 1e-3*se)
	}
}

func TestMiyagiWorkflow(t *testing.T) {
	testkit.Slow(t)
	p := miyagi(t, "no such stage").Run()
	for _, name := range []string{"mu", "alpha", "c", "p"} {
		posterior, estimate := p.Parameter("forecast", name), p.Parameter("etas", name)
		if testkit.Near(t, name, posterior.Q50, estimate.Mean, estimate.SD/2); posterior.Rough() {
			t.Errorf("%+v has not converged", posterior)
		}
	}
	if scatter := p.Parameter("space", "sigma_x"); scatter.Unit != "km" || scatter.Mean < 0.1 || scatter.Mean > 2 {
		t.Errorf("the scatter is %+v", scatter)
	}
}
