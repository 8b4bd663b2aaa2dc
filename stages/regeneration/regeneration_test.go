package regeneration_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/slice"
	"understory/internal/testkit"
	"understory/stages/regeneration"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

func before(workflow, stageName string) string {
	kept, _, _ := strings.Cut(workflow, "\n  "+stageName+":")
	return kept + "\n"
}

func recovers(t *testing.T, p *workflowtest.Project, truth map[string]float64, sds float64) {
	t.Helper()
	for name, value := range truth {
		estimate := p.Parameter("regeneration", name)
		testkit.Near(t, name, estimate.Mean, value, sds*estimate.SD)
	}
}

func says(text string, words ...string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

func warns(t *testing.T, p *workflowtest.Project, stageName, code string, words ...string) {
	t.Helper()
	warnings := p.Table(stageName, "warnings")
	for row, message := range warnings.Column("message").Texts {
		if warnings.Column("code").Texts[row] == code && says(message, words...) {
			return
		}
	}
	t.Errorf("no %s warning with %q among %q", code, words, warnings.Column("message").Texts)
}

// brief fits a small stand's whole chain with as few draws as give every table.
var brief = []string{
	"environment.chains=1", "environment.draws=20", "environment.warmup=20", "environment.thin=1", "environment.grid.cell=20",
	"imputations.count=2", "regeneration.warmup=10", "regeneration.draws=20", "regeneration.cell=20",
}

func small(t *testing.T) *stage.Study {
	return workflowtest.Simulate(t, regeneration.Kind, "side=160", "juveniles=60", "sites=25", "survival_poor_drainage=-1")
}

func TestGolden(t *testing.T) {
	study := small(t)
	study.Workflow += "  rival: {kind: regeneration, adults: adults, juveniles: juveniles, adult_window: [0, 0, 160, 160],\n" +
		"    juvenile_window: [20, 20, 140, 140], chains: 1, warmup: 10, draws: 20, cell: 20}\n"
	p := workflowtest.New(t, study).Run(append(brief,
		"regeneration.compare=rival", "regeneration.predict={west: [0, 0, 60, 160]}", "regeneration.null_alleles=estimate")...)
	p.Golden("regeneration")
	warns(t, p, "regeneration", "not_converged", "draws")
	p.Parameter("regeneration", "residual_sd") // by default, since the environment is sampled
	totals, parentage := map[string]float64{}, p.Table("regeneration", "parentage")
	for row, id := range parentage.Column("juvenile").Texts {
		totals[id] += parentage.Column("probability").Floats[row]
	}
	for _, id := range study.Tables["juveniles"].Column("id").Texts {
		testkit.Near(t, "the parentage of "+id, totals[id], 1, 1e-3)
	}
	if gaps := p.Table("regeneration", "comparison").Column("difference").Floats; len(gaps) != 2 || gaps[0] != 0 || !(gaps[1] < 0) {
		t.Errorf("the rivals differ by %v", gaps)
	}
}

func TestGoldenByMaximumLikelihood(t *testing.T) {
	p := workflowtest.New(t, small(t)).Run(append(brief, "regeneration.method=ml", "regeneration.survival=slope^2")...)
	p.Golden("regeneration")
	warns(t, p, "regeneration", "no_residual_field", "irrelevant")
	if aic := p.Metric("regeneration", "aic"); !math.IsNaN(aic) {
		t.Errorf("maps drawn given the juveniles have an AIC of %g", aic)
	}
	spread := p.Table("regeneration", "uncertainty")
	row := slices.Index(spread.Column("parameter").Texts, "survival[slope]")
	at := func(column string) float64 {
		return spread.Column(column).Floats[row] * spread.Column(column).Floats[row]
	}
	testkit.Near(t, "Rubin's total variance", at("sd"), at("sd_within")+1.5*at("sd_between"), 1e-12)
}

func TestGoldenWithPatches(t *testing.T) {
	study := small(t)
	juveniles := study.Tables["juveniles"]
	juveniles.Add(table.Texts("plot", slice.Map(juveniles.Column("x").Floats, func(x float64) string { return strconv.Itoa(int(x) / 40) })))
	study.Workflow = before(study.Workflow, "environment") + "  regeneration: {kind: regeneration, adults: adults, juveniles: juveniles,\n" +
		"    adult_window: [0, 0, 160, 160], likelihood: conditional, patch: plot, chains: 1, warmup: 20, draws: 60}\n"
	p := workflowtest.New(t, study).Run()
	p.Golden("regeneration")
	if spread := p.Parameter("regeneration", "patch_cv"); !(spread.Q025 < 0.5) {
		t.Errorf("siblings were scattered by the kernel alone, yet patch_cv is %+v", spread)
	}
}

func TestTheReportWordsDropout(t *testing.T) {
	study := small(t)
	study.Workflow = before(study.Workflow, "environment") + "  regeneration: {kind: regeneration, adults: adults, juveniles: juveniles,\n" +
		"    adult_window: [0, 0, 160, 160], likelihood: conditional, juvenile_dropout: estimate, chains: 1, warmup: 20, draws: 60}\n" +
		"  summary: {kind: summary, of: regeneration}\n"
	p := workflowtest.New(t, study).Run()
	power := p.Parameter("regeneration", "dropout_power")
	lost := func(power float64) float64 { return 100 * (1 - math.Pow(0.75, power)) }
	share, _, _ := report.Round(lost(power.Q50), lost(power.Q025), lost(power.Q975))
	page, err := os.ReadFile(filepath.Join(p.Out, "summary", "report.html"))
	if err != nil || !says(string(page), "a further "+share+"%", "allelic dropout in the juveniles was estimated") {
		t.Errorf("the report does not give a loss of %s%% and its method: %v", share, err)
	}
}

func TestBiasedImputationsSaySo(t *testing.T) {
	p := workflowtest.New(t, small(t))
	for way, code := range map[string]string{"blind": "blind_imputation", "plug-in": "plug_in_imputation"} {
		warns(t, p.Run(append(brief, "regeneration.imputation="+way, "regeneration.method=ml")...), "regeneration", code, "aware")
	}
}

func TestSimulatedTruthIsRecovered(t *testing.T) {
	testkit.Slow(t)
	study := workflowtest.Simulate(t, regeneration.Kind, "survival_poor_drainage=-1", "seed_kernel=2dt")
	recovers(t, workflowtest.New(t, study).Run("imputations.count=6", "regeneration.draws=100", "environment.chains=2"), study.Truth, 3.5)
}

const (
	typedAdults    = "id,x,y,dbh,sex,L1,L2\n01,20,20,30,f,100/102,200/202\n02,70,30,45,m,102/104,202/204\n03,40,80,38,f,100/104,200/200\n"
	typedJuveniles = "id,x,y,mum,L1,L2\nJ1,25,24,01,100/102,200/204\nJ2,45,70,,104/104,200/202\nJ3,30,35,01,102/102,202/202\n"
)

func typed(t *testing.T, adults, juveniles string) *workflowtest.Project {
	return workflowtest.New(t, &stage.Study{Files: map[string][]byte{"adults.csv": []byte(adults), "juveniles.csv": []byte(juveniles)}, Workflow: `version: 1
seed: 1
crs: local
stages:
  adults: {kind: ingest, as: individuals, file: adults.csv}
  juveniles: {kind: ingest, as: individuals, file: juveniles.csv}
  regeneration:
    kind: regeneration
    adults: adults
    juveniles: juveniles
    adult_window: [0, 0, 100, 100]
    juvenile_window: [10, 10, 90, 90]
    chains: 1
    warmup: 20
    draws: 20
    cell: 10
`})
}

func TestMistakesAreNamedWithTheirPlace(t *testing.T) {
	for _, c := range []struct {
		old, new, set string
		words         []string
	}{
		{"J2,45,70", "J2,45,95", "", []string{"juveniles.csv:3", `"J2"`, "outside juvenile_window", "widen"}},
		{"02,70,30", "02,170,30", "", []string{"adults.csv:3", "outside adult_window"}},
		{"", "", "juvenile_window=[10, 10, 120, 90]", []string{"juvenile_window lies outside adult_window", "shrink"}},
		{"", "", "predict={far: [90, 90, 130, 130]}", []string{"predict.far lies outside"}},
		{"mum,L1,L2", "mum,M1,M2", "", []string{"juveniles.csv", "share no locus", "L1", "M1"}},
		{"", "", "fecundity=dhb", []string{"adults.csv", `no column "dhb"`, "dbh"}},
		{",45,m", ",,m", "fecundity=dbh", []string{"adults.csv:3", "no value for dbh"}},
		{",45,m", ",45,tree", "sex=sex", []string{"adults.csv:3", "not a sex"}},
		{"35,01", "35,07", "mother=mum", []string{"juveniles.csv:4", "not the id of one adult"}},
		{"", "", "survival=slope", []string{`"slope" is neither a raster`}},
		{"", "", "maternal_loci=L1", []string{"adults.csv:2", "two alleles"}},
		{"", "", "genotyping_error={L3: 0.1}", []string{`no locus "L3"`}},
		{"", "", "patch=mum", []string{"juveniles.csv:3", "has no patch"}},
		{"", "", "patch=id", []string{"only under the conditional likelihood"}},
		{"", "", "cell=0.01", []string{"250,000", "raise it"}},
	} {
		var set []string
		if c.set != "" {
			set = []string{"regeneration." + c.set}
		}
		err := typed(t, strings.Replace(typedAdults, c.old, c.new, 1), strings.Replace(typedJuveniles, c.old, c.new, 1)).Try(set...)
		if fault.As(err) == nil || !says(err.Error(), c.words...) {
			t.Errorf("%s%s: got %v, want a fault with %q", c.new, c.set, err, c.words)
		}
	}
}

func TestKnownMothersAndSexesAreObeyed(t *testing.T) {
	p := typed(t, typedAdults, typedJuveniles).Run("regeneration.mother=mum", "regeneration.sex=sex", "regeneration.collected=after_dispersal")
	pairs := p.Table("regeneration", "parentage")
	for row, juvenile := range pairs.Column("juvenile").Texts {
		mother, father := pairs.Column("mother").Texts[row], pairs.Column("father").Texts[row]
		if mother == "02" || father != "02" && father != "" || juvenile != "J2" && mother != "01" {
			t.Errorf("%s cannot come from %q and %q", juvenile, mother, father)
		}
	}
}
