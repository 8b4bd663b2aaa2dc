package pattern_test

import (
	"encoding/csv"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"understory/internal/testkit"
	"understory/workflows/workflowtest"
)

func lansing(t *testing.T) *workflowtest.Project {
	testkit.Data(t, "lansing", "trees.csv")
	return workflowtest.Open(t, "../../workflows/real/lansing.yaml")
}

func number(t *testing.T, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func records(t *testing.T, text []byte, err error) [][]string {
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 20 {
		t.Fatalf("read %d rows: %v", len(rows), err)
	}
	return rows
}

func TestLansingMatchesSpatstat(t *testing.T) {
	testkit.Slow(t)
	text, err := os.ReadFile(testkit.Reference(t, "lansing_K.csv"))
	rows, p := records(t, text, err), lansing(t)
	for _, correction := range []string{"translation", "isotropic"} {
		k := p.Run("pattern.r=[0.0255, 0.0505, 0.1005, 0.1505, 0.2005]", "pattern.simulations=0", "pattern.correction="+correction).Table("pattern", "k")
		for _, row := range rows[1:] {
			got, want := where(k, "from="+row[0], "to="+row[1], "r="+row[2]).Column("value").Number(0), number(t, row[slices.Index(rows[0], correction)])
			testkit.Near(t, correction+" K over the reference", got/want, 1, 1e-9)
		}
	}
}

// spatstat bins distances and uses pixels for F, so the agreement is looser than for K.
func TestOtherFunctionsAgreeWithSpatstat(t *testing.T) {
	testkit.Slow(t)
	text, err := exec.Command(testkit.Tool(t, "Rscript"), "testdata/functions.R", testkit.Data(t, "lansing", "trees.csv")).Output()
	rows, p := records(t, text, err), lansing(t)
	common := []string{"pattern.r=[0.0205, 0.0505, 0.1005, 0.2005]", "pattern.nearest_r=[0.0105, 0.0205, 0.0305, 0.0505]", "pattern.simulations=0", "pattern.outside=drop"}
	settings := map[string]string{"square": "pattern.correction=translation", "border": "pattern.correction=border", "disc": "pattern.window={circle: [0.5, 0.5, 0.4999]}"}
	for name, setting := range settings {
		tables := p.Run(append(common, setting)...).Tables("pattern")
		for _, row := range rows {
			if row[0] == name {
				got := where(tables[row[1]], "from="+row[3], "to="+row[4], "r="+row[5]).Column(row[2]).Number(0)
				testkit.Near(t, strings.Join(row[:6], " "), got/number(t, row[6]), 1, number(t, row[7]))
			}
		}
	}
}

func TestHickoryAndMapleAvoidEachOther(t *testing.T) {
	testkit.Slow(t)
	p := lansing(t).Run("pattern.simulations=199", "pattern.species=[hickory, maple, blackoak]")
	tests := where(p.Table("pattern", "tests"), "from=hickory", "to=maple")
	for _, test := range [][]string{{"test=envelope", "null_model=independence"}, {"test=envelope", "null_model=random_labelling"}, {"test=pielou"}} {
		if effect := where(tests, test...).Column("effect").Text(0); effect != "repulsion" {
			t.Errorf("%v gives %s", test, effect)
		}
	}
	if parents := p.Table("pattern", "tree").Column("parent").Ints; parents[0] != parents[1] {
		t.Errorf("black oak does not join hickory first: %v", parents)
	}
}
