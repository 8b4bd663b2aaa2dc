package regeneration

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/internal/memo"
	"understory/internal/posterior"
	"understory/stages/stage"
)

// headline matches the parameters that a study is usually about.
var headline = memo.Regexp(`_mean_distance$|^(survival|fecundity|male_fecundity)\[`)

func spaced(name string) string { return strings.ReplaceAll(name, "_", " ") }

func worded(p stage.Parameter) string { return report.Estimate(p.Q50, p.Q025, p.Q975, p.Unit) }

func percentage(p stage.Parameter) string {
	value, low, high := report.Round(100*p.Q50, 100*p.Q025, 100*p.Q975)
	if !(p.Q025 < p.Q975) {
		return value + "%"
	}
	return value + "% (95% interval " + low + " to " + high + "%)"
}

// factor words exp of a coefficient.
func factor(p stage.Parameter) string {
	text := report.Estimate(math.Exp(p.Q50), math.Exp(p.Q025), math.Exp(p.Q975), "")
	if p.Q025 < 0 && p.Q975 > 0 {
		text += ": no clear effect"
	}
	return text
}

// slope words the coefficient of a continuous covariate.
func slope(p stage.Parameter, covariate, what string) report.Finding {
	text := fmt.Sprintf("each further %s of %s multiplies %s by %s", cmp.Or(strings.TrimPrefix(p.Unit, "per "), "unit"), covariate, what, factor(p))
	return report.Finding{Text: text, Parameters: []string{p.Name}}
}

func (p published) distances() (findings []report.Finding) {
	for _, name := range []string{"seed", "pollen"} {
		mean, ok := p.parameters.Find(name + "_mean_distance")
		if !ok {
			continue
		}
		median, _ := p.parameters.Find(name + "_median_distance")
		half, _, _ := report.Round(median.Q50, median.Q025, median.Q975)
		findings = append(findings, report.Finding{
			Text:       fmt.Sprintf("mean %s dispersal %s; half stays within %s", name, worded(mean), strings.TrimSpace(half+" "+median.Unit)),
			Parameters: []string{mean.Name},
		})
	}
	return findings
}

// response names what the covariates of survival multiply.
func (p published) response() string {
	switch {
	case p.Link == "logistic":
		return "the odds of survival"
	case p.Adults == "":
		return "density"
	}
	return "survival"
}

func (p published) habitat() (findings []report.Finding) {
	for _, g := range groups(p.tables["survival"], "variable") {
		levels := g.Column("level").Texts
		linear, _ := p.parameters.Find("survival[" + g.name + "]")
		square, curved := p.parameters.Find("survival[" + g.name + "^2]")
		switch {
		case curved:
			findings = append(findings, p.optimum(g, linear, square))
		case levels[0] == "":
			findings = append(findings, slope(linear, g.name, p.response()))
		default:
			for _, level := range levels[1:] {
				effect, _ := p.parameters.Find("survival[" + g.name + ":" + level + "]")
				findings = append(findings, report.Finding{
					Text:       fmt.Sprintf("%s %s, beside %s, multiplies %s by %s", g.name, level, levels[0], p.response(), factor(effect)),
					Parameters: []string{effect.Name},
				})
			}
		}
	}
	return findings
}

// optimum says where a curved response turns, if it clearly does so among the values that were seen.
func (p published) optimum(g group, linear, square stage.Parameter) report.Finding {
	draws, values := p.tables[stage.DrawsTable], g.floats("value")
	turns := slices.Clone(draws.Column(linear.Name).Floats)
	for i, curvature := range draws.Column(square.Name).Floats {
		turns[i] /= -2 * curvature
	}
	turn, f := posterior.Describe(turns), report.Finding{Parameters: []string{linear.Name, square.Name}}
	if square.Q025*square.Q975 <= 0 || turn.Q50 < values[0] || turn.Q50 > values[len(values)-1] {
		f.Text = fmt.Sprintf("%s shows no clear optimum among the values of %s on the plot; see its curve", strings.TrimPrefix(p.response(), "the odds of "), g.name)
		return f
	}
	extreme := "highest"
	if square.Q50 > 0 {
		extreme = "lowest"
	}
	f.Text = fmt.Sprintf("%s is %s where %s is %s", strings.TrimPrefix(p.response(), "the odds of "), extreme, g.name,
		report.Estimate(turn.Q50, turn.Q025, turn.Q975, g.Column("unit").Texts[0]))
	return f
}

func (p published) fecundity() (findings []report.Finding) {
	for _, sex := range []struct {
		name, output string
		columns      []string
	}{{"fecundity", "seed output", p.Fecundity}, {"male_fecundity", "pollen output", p.MaleFecundity}} {
		for _, column := range sex.columns {
			effect, _ := p.parameters.Find(sex.name + "[" + column + "]")
			findings = append(findings, slope(effect, column, sex.output))
		}
	}
	return findings
}

func (p published) pedigree() (findings []report.Finding) {
	if spread, ok := p.parameters.Find("patch_cv"); ok {
		text := "beyond what distance explains, the seed that a mother sends to a patch varies with a coefficient of variation of " + worded(spread)
		findings = append(findings, report.Finding{Text: text, Parameters: []string{spread.Name}})
	}
	for _, share := range [][2]string{
		{"seed_immigration", "%s of the juveniles have a mother that was not mapped"},
		{"pollen_immigration", "%s of the juveniles with a mapped mother have a father that was not mapped"},
	} {
		if rate, ok := p.parameters.Find(share[0]); ok {
			if _, dispersed := p.parameters.Find("seed_immigration"); !dispersed {
				share[1] = "%s of the seeds have a father that was not mapped"
			}
			findings = append(findings, report.Finding{Text: fmt.Sprintf(share[1], percentage(rate)), Parameters: []string{rate.Name}})
		}
	}
	if rate, ok := p.parameters.Find("seed_immigration"); ok && p.metric("loci") > 0 {
		juveniles, named := p.tables["juveniles"], 0
		for row, mother := range juveniles.Column("mother").Texts {
			if mother != "" && juveniles.Column("probability").Floats[row] >= 0.8 {
				named++
			}
		}
		findings = append(findings, report.Finding{
			Text:       fmt.Sprintf("a mother is named with a probability of at least 80%% for %s of %s", report.Number(float64(named)), report.Count(juveniles.Rows(), "juvenile", "juveniles")),
			Parameters: []string{rate.Name},
		})
	}
	return findings
}

func (p published) rates() (findings []report.Finding) {
	for _, share := range [][2]string{
		{"selfing_rate", "%s of seeds are selfed"}, {"unsampled_share", "%s of the parents within the plot are dead or were missed"},
	} {
		if rate, ok := p.parameters.Find(share[0]); ok {
			findings = append(findings, report.Finding{Text: fmt.Sprintf(share[1], percentage(rate)), Parameters: []string{rate.Name}})
		}
	}
	return slices.Concat(findings, p.commonAtLoci("null_frequency", "null alleles are"), p.commonAtLoci("juvenile_dropout", "dropout in the juveniles is"), p.poorDNA())
}

// poorDNA words the power of dropout, if it is estimated, as its effect on one juvenile.
func (p published) poorDNA() []report.Finding {
	power, ok := p.parameters.Find("dropout_power")
	if !ok {
		return nil
	}
	var lost stage.Parameter
	lost.Q025, lost.Q50, lost.Q975 = 1-math.Pow(0.75, power.Q025), 1-math.Pow(0.75, power.Q50), 1-math.Pow(0.75, power.Q975)
	text := "in a juvenile with no call at a quarter of its loci, a further " + percentage(lost) + " of heterozygous loci are read as homozygous"
	return []report.Finding{{Text: text, Parameters: []string{power.Name}}}
}

// commonAtLoci names the loci, if any, at which a fault of the calls is surely common.
func (p published) commonAtLoci(parameter, subject string) []report.Finding {
	var names, loci []string
	for _, rate := range p.parameters {
		if locus, ok := strings.CutPrefix(rate.Name, parameter+"["); ok && rate.Q025 > 0.02 {
			names, loci = append(names, rate.Name), append(loci, strings.TrimSuffix(locus, "]")+" ("+report.Percent(rate.Q50)+")")
		}
	}
	if loci == nil {
		return nil
	}
	return []report.Finding{{Text: subject + " clearly commoner than 2% at " + report.List(loci), Parameters: names}}
}

// counts words the predictions for the first few regions, and the density of a model that has nothing else to say.
func (p published) counts() (findings []report.Finding) {
	const most = 3
	regions := groups(p.tables["predictions"], "region")
	for _, g := range regions[:min(most, len(regions))] {
		row := slices.Index(g.Column("quantity").Texts, "count")
		count := report.Estimate(g.floats("mean")[row], g.floats("q025")[row], g.floats("q975")[row], "")
		findings = append(findings, report.Finding{Text: "the predicted number of juveniles in " + g.name + " is " + count})
	}
	if level, ok := p.parameters.Find("intercept"); ok && p.Adults == "" && p.tables["survival"] == nil {
		density := report.Estimate(math.Exp(level.Q50), math.Exp(level.Q025), math.Exp(level.Q975), p.tables["map"].Column("intensity").Unit)
		findings = append(findings, report.Finding{Text: "the typical density is " + density, Parameters: []string{level.Name}})
	}
	return findings
}
