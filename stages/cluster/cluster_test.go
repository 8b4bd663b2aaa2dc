package cluster_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"understory/internal/fault"
	"understory/internal/random"
	"understory/internal/testkit"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

// trees has a western and an eastern gene pool of eight each, a monomorphic
// locus, a half-missing call and an untyped tree.
func trees() string {
	var csv strings.Builder
	stream := random.New(1)
	csv.WriteString("id,x,y,dbh,plot,L1,L2,L3,L4,L5,Same\n")
	for i := range 16 {
		fmt.Fprintf(&csv, "T%d,%d,%d,30,P%d", i+1, 10*(i/4), 10*(i%4)+i/4, i/4+1)
		for range 5 {
			fmt.Fprintf(&csv, ",%d/%d", 100+10*(i/8)+2*stream.IntN(3), 100+10*(i/8)+2*stream.IntN(3))
		}
		csv.WriteString(",100/100\n")
	}
	return csv.String() + "Blank,1,12,30,P1,,,,,,\nHalf,29,14,30,P4,110/?,112/112,110/114,,110/110,100/100\n"
}

func project(t *testing.T, settings string) *workflowtest.Project {
	return workflowtest.New(t, &stage.Study{
		Workflow: `version: 1
crs: local
stages:
  trees: {kind: ingest, as: individuals, file: trees.csv, units: m}
  paths: {kind: ingest, as: table, file: paths.csv}
  clusters: {kind: cluster, individuals: trees, chains: 2, folds: 3, warmup: 20, draws: 40, interaction_step: 0.1, ` + settings + "}\n",
		Files: map[string][]byte{"trees.csv": []byte(trees()), "paths.csv": []byte("from,to\nP1,P2\nP3,P4\n")},
	})
}

func codes(p *workflowtest.Project) []string {
	return p.Table("clusters", "warnings").Column("code").Texts
}

func clusterOf(p *workflowtest.Project, id string) int64 {
	assignments := p.Table("clusters", "assignments")
	return assignments.Column("cluster").Ints[slices.Index(assignments.Column("id").Texts, id)]
}

func TestGolden(t *testing.T) {
	for name, settings := range map[string]string{
		"potts":     "max_k: 3, group: plot",
		"voronoi":   "max_k: 2, model: voronoi, thin: 1, frequencies: correlated",
		"structure": "max_k: 3, model: structure, thin: 1, choose_k: emptying",
		"admixture": "k: 2, admixture: true, inbreeding: true, thin: 1",
		"graph":     "k: 2, site: plot, neighbours: paths, interaction: 0.5, thin: 1",
	} {
		t.Run(name, func(t *testing.T) {
			p := project(t, settings).Run()
			p.Golden("clusters")
			if west, east := clusterOf(p, "T1"), clusterOf(p, "T16"); p.Metric("clusters", "clusters") != 2 || west == east || clusterOf(p, "T8") != west || clusterOf(p, "Half") != east {
				t.Errorf("assignments %v", p.Table("clusters", "assignments").Column("cluster").Ints)
			}
		})
	}
}

func TestUninformativeDataAreNamedAndKept(t *testing.T) {
	p := project(t, "k: 2, thin: 1, interaction: 1").Run()
	if names := p.Table("clusters", "uninformative").Column("name").Texts; !slices.Equal(names, []string{"Same", "Blank"}) {
		t.Errorf("listed %v", names)
	}
	messages := strings.Join(p.Table("clusters", "warnings").Column("message").Texts, "\n")
	if !strings.Contains(messages, `"Same"`) || !strings.Contains(messages, `"Blank"`) {
		t.Errorf("warnings: %s", messages)
	}
	if clusterOf(p, "Blank") != clusterOf(p, "T2") {
		t.Error("the untyped tree did not follow its neighbours")
	}
	if !slices.Contains(p.Table("clusters", "frequencies").Column("locus").Texts, "Same") {
		t.Error("the monomorphic locus has no frequency")
	}
}

func TestDegenerateDataAreNeverFatal(t *testing.T) {
	for name, csv := range map[string]string{
		"no variation": "id,x,y,L1,L2\na,0,0,1/1,2/2\nb,5,1,1/1,2/2\nc,2,7,1/1,\n",
		"one tree":     "id,x,y,L1,L2\na,0,0,1/2,2/3\n",
		"one place":    "id,x,y,L1,L2\na,3,3,1/2,2/3\nb,3,3,1/1,2/2\n",
		"in a line":    "id,x,y,L1,L2\na,0,3,1/2,2/3\nb,1,3,1/1,2/2\nc,2,3,2/2,3/3\n",
		"no ids":       "L1,L2\n1/2,2/3\n1/1,2/2\n2/2,3/3\n",
	} {
		for _, settings := range []string{"max_k: 2, thin: 1", "max_k: 2, thin: 1, admixture: true"} {
			p := project(t, settings)
			p.Write("trees.csv", csv)
			if p.Run(); p.Metric("clusters", "clusters") != 1 || slices.Contains(codes(p), "no_variation") != (name == "no variation") {
				t.Errorf("%s: %g clusters, with warnings %v", name, p.Metric("clusters", "clusters"), codes(p))
			}
		}
	}
}

func ranTasks(p *workflowtest.Project) (names []string) {
	for _, outcome := range p.Outcomes {
		if outcome.Task.Stage == "clusters" && outcome.Status == "ran" {
			names = append(names, outcome.Task.Name)
		}
	}
	slices.Sort(names)
	return names
}

func TestOnlyWhatIsUsedCausesARefit(t *testing.T) {
	p := project(t, "max_k: 2, thin: 1, model: structure").Run()
	p.Write("trees.csv", strings.Replace(trees(), ",30,P1", ",31,P1", 1))
	if ran := ranTasks(p.Run()); ran != nil {
		t.Errorf("a diameter ran %v", ran)
	}
	p.Write("trees.csv", strings.Replace(trees(), "T1,0,0", "T1,1,0", 1))
	if ran := ranTasks(p.Run("clusters.group=plot")); !slices.Equal(ran, []string{"check", "result"}) {
		t.Errorf("a position and a grouping ran %v", ran)
	}
	want := []string{"emptying", "k3-chain-1", "k3-chain-2", "k3-fold-1", "k3-fold-2", "k3-fold-3", "result"}
	if ran := ranTasks(p.Run("clusters.group=plot", "clusters.max_k=3")); !slices.Equal(ran, want) {
		t.Errorf("one more cluster ran %v", ran)
	}
}

func TestShortChainsAreLengthenedOrReported(t *testing.T) {
	p := project(t, "k: 2").Run()
	if thin := p.Metric("clusters", "thin"); thin <= 4 {
		t.Errorf("80 draws were left at %g sweeps each", thin)
	}
	if p.Run("clusters.thin=1", "clusters.draws=10"); p.Metric("clusters", "thin") != 1 || !slices.Contains(codes(p), stage.NotConverged) {
		t.Errorf("20 draws gave the warnings %v", codes(p))
	}
}

func TestQMatricesHoldTheMembership(t *testing.T) {
	p := project(t, "k: 2, thin: 1").Run()
	read := func(name string) []string {
		content, err := os.ReadFile(filepath.Join(p.Out, "clusters", "q", name))
		if err != nil {
			t.Fatal(err)
		}
		return strings.Fields(string(content))
	}
	want := p.Table("clusters", "membership").Column("probability").Floats
	for j, text := range read("membership.Q") {
		got, _ := strconv.ParseFloat(text, 64)
		testkit.Near(t, "share", got, want[j], 1e-6)
	}
	clumpp := read("k2.indfile")
	if len(clumpp) != 2*18*7 || clumpp[4] != ":" || clumpp[18*7] != "1" || !slices.Equal(clumpp[5:7], read("k2-chain-1.Q")[:2]) {
		t.Errorf("the indfile holds %v", clumpp)
	}
	if ids := read("individuals.txt"); !slices.Equal(ids, p.Table("clusters", "assignments").Column("id").Texts) {
		t.Errorf("ids %v", ids)
	}
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	for _, c := range []struct{ settings, file, content, want string }{
		{"k: 2, max_k: 3", "", "", "both k and max_k"},
		{"k: 19", "", "", "cannot fill 19"},
		{"group: plots", "", "", `"plot"`},
		{"model: structure, interaction: 1", "", "", "model: potts"},
		{"size_prior: 1", "", "", "model: structure"},
		{"admixture: true, choose_k: emptying", "", "", "do not empty"},
		{"inbreeding_prior: [0, 1]", "", "", "inbreeding prior"},
		{"site: plot, neighbours: paths", "paths.csv", "from,to\nP1,P2\nP3,P9\n", "paths.csv:3"},
		{"k: 2", "trees.csv", strings.Replace(trees(), "T3,0,20", "T3,,20", 1), "trees.csv:4"},
		{"model: voronoi", "trees.csv", "id,L1\na,1/2\nb,1/1\n", `no column "x"`},
		{"k: 1", "trees.csv", "id,dbh\na,20\nb,31\n", "no genotypes"},
	} {
		p := project(t, c.settings)
		if c.file != "" {
			p.Write(c.file, c.content)
		}
		if err := p.Try(); fault.As(err) == nil || fault.As(err).Place.File == "" || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.settings, err, c.want)
		}
	}
}

func TestPositionsMayBeMissingWithoutASpatialModel(t *testing.T) {
	p := project(t, "k: 2, thin: 1, model: structure")
	p.Write("trees.csv", strings.Replace(trees(), "T3,0,20", "T3,,", 1))
	if p.Run(); !slices.Contains(codes(p), "no_position") || math.IsNaN(p.Metric("clusters", "isolation_p")) {
		t.Errorf("warnings %v", codes(p))
	}
}
