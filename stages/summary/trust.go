package summary

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/formats/report/page"
	"understory/pipeline"
	"understory/stages/stage"
)

// A warning is a row of a stage's table of warnings.
type warning struct {
	page.Verdict
	code string
}

func warningsOf(tables results) []warning {
	t := tables[stage.WarningsTable]
	if t == nil {
		return nil
	}
	warnings := make([]warning, t.Rows())
	for row := range warnings {
		warnings[row] = warning{page.Verdict{Level: page.Careful, Reason: t.Column("message").Text(row)}, t.Column("code").Text(row)}
		if t.Column("level").Text(row) == string(pipeline.Failed) {
			warnings[row].Level = page.Failed
		}
	}
	return warnings
}

func verdictsOf(warnings []warning) (verdicts []page.Verdict) {
	for _, w := range warnings {
		verdicts = append(verdicts, w.Verdict)
	}
	return verdicts
}

// levelOf judges a parameter by the diagnostics that its own stage computed. They are never recomputed from the draws,
// since chains on different imputations rightly differ.
func levelOf(p stage.Parameter) page.Level {
	switch {
	case p.Failed():
		return page.Failed
	case p.Rough():
		return page.Careful
	case math.IsNaN(p.Rhat):
		return page.Unchecked
	}
	return page.Passed
}

// The evidence is what is known for and against a stage's findings.
type evidence struct {
	parameters     stage.Parameters
	warnings       []warning
	failedInputs   []string // the stages upstream whose checks failed
	doubtfulInputs []string // and those with a warning, other than of chains a little short
}

// judge gives the worst verdict that any of the evidence supports.
func (e evidence) judge(f report.Finding) page.Verdict {
	own := e.beneath(f)
	verdict := e.byDiagnostics(own)
	raise := func(level page.Level, reason string) {
		if level > verdict.Level {
			verdict = page.Verdict{Level: level, Reason: reason}
		}
	}
	if len(e.failedInputs) > 0 {
		raise(page.Failed, fmt.Sprintf("this rests on %s, where checks failed; mend that first", report.List(e.failedInputs)))
	}
	if len(e.doubtfulInputs) > 0 {
		raise(page.Careful, fmt.Sprintf("this rests on %s: see the warning there", report.List(e.doubtfulInputs)))
	}
	someFailed := slices.ContainsFunc(e.parameters, stage.Parameter.Failed)
	for _, w := range e.warnings { // each is shown beside the findings, and so needs no repeating
		switch {
		case w.code == stage.NotConverged && someFailed:
			raise(page.Careful, "its own chains agree, but others in the same fit do not")
		case w.code == stage.FewDraws && slices.ContainsFunc(e.parameters, stage.Parameter.Rough):
		case w.Level == page.Failed, names(w.Reason, own), !names(w.Reason, e.parameters):
			raise(w.Level, "")
		}
	}
	if f.Caveat != "" {
		raise(page.Careful, "")
	}
	return verdict
}

// beneath gives the parameters that a finding rests on: all of them, unless it names some that exist.
func (e evidence) beneath(f report.Finding) stage.Parameters {
	own := slices.DeleteFunc(slices.Clone(e.parameters), func(p stage.Parameter) bool { return !slices.Contains(f.Parameters, p.Name) })
	if len(own) == 0 {
		return e.parameters
	}
	return own
}

func (e evidence) byDiagnostics(parameters stage.Parameters) page.Verdict {
	if len(parameters) == 0 {
		return page.Verdict{}
	}
	worst := slices.MaxFunc(parameters, func(a, b stage.Parameter) int { return int(levelOf(a) - levelOf(b)) })
	verdict := page.Verdict{Level: levelOf(worst)}
	figures := fmt.Sprintf("%s (R-hat %s, %s effective draws)", worst.Name, rhatText(worst.Rhat), essText(worst.ESSBulk))
	switch {
	case math.IsNaN(worst.Mean):
		return page.Verdict{Level: page.Failed, Reason: "there is no estimate of " + worst.Name + "; try a simpler model"}
	case verdict.Level == page.Failed:
		verdict.Reason = "the chains have not converged for " + figures
	case verdict.Level == page.Careful:
		verdict.Reason = "the chains are a little short for " + figures
	default:
		return verdict
	}
	if !slices.ContainsFunc(e.warnings, func(w warning) bool { return w.code == stage.NotConverged || w.code == stage.FewDraws }) {
		verdict.Reason += "; run longer chains" // otherwise the warning says how
	}
	return verdict
}

// names reports whether a message singles out any of the parameters. A name that could be a plain word does not count.
func names(message string, parameters stage.Parameters) bool {
	return slices.ContainsFunc(parameters, func(p stage.Parameter) bool {
		if !strings.ContainsAny(p.Name, "_[") || !strings.Contains(message, p.Name) {
			return false
		}
		whole, err := regexp.MatchString(`(^|\W)`+regexp.QuoteMeta(p.Name)+`($|[^\w[])`, message)
		return whole && err == nil
	})
}
