// Package page sets a report out as one HTML file that needs no network, no script and no other file.
package page

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"understory/formats/report"
)

// A Document is a whole report.
type Document struct {
	Title      string
	Chapters   []Chapter
	Provenance report.Section
}

// A Chapter is a stage's own section, with what is known of its soundness.
type Chapter struct {
	Stage string
	report.Section
	Verdicts   []Verdict // one for each finding
	Warnings   []Verdict // doubts about the whole stage
	Parameters report.Table
	Checks     []report.Figure // of the fitting rather than of the science
}

// A Verdict says whether a finding can be trusted.
type Verdict struct {
	Level  Level
	Reason string // with the remedy, if one is needed
}

// A Level is a degree of trust; a higher level is worse.
type Level int

// The levels of trust.
const (
	Unchecked Level = iota // there is no diagnostic to pass or fail
	Passed
	Careful
	Failed
)

// A File is part of the rendered report. Its name uses forward slashes.
type File struct {
	Name string
	Data []byte
}

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
)

// Render gives report.html, and then each figure as figures/STAGE-NAME.svg and .png.
// The same document always gives the same bytes.
func Render(ctx context.Context, doc Document) ([]File, error) {
	for _, c := range doc.Chapters {
		if len(c.Verdicts) != len(c.Findings) {
			return nil, fmt.Errorf("stage %s has %d findings but %d verdicts", c.Stage, len(c.Findings), len(c.Verdicts))
		}
	}
	var figures gallery
	page, err := template.New("page").Funcs(template.FuncMap{
		"style":       func() template.CSS { return template.CSS(style) }, // our own embedded file
		"draw":        func(stage string, f report.Figure) (shown, error) { return figures.add(ctx, stage, f) },
		"capital":     capital,
		"sentence":    sentence,
		"typeset":     typeset,
		"alike":       strings.EqualFold,
		"paragraphs":  func(s string) []string { return strings.Split(strings.TrimSpace(s), "\n\n") },
		"numeric":     numeric,
		"references":  references,
		"overall":     overall,
		"worst":       worst,
		"illustrated": illustrated,
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	if err := page.Execute(&html, doc); err != nil {
		return nil, err
	}
	return append([]File{{"report.html", bytes.ToValidUTF8(html.Bytes(), []byte("\ufffd"))}}, figures.files...), nil
}

// illustrated reports whether a chapter has more than findings and methods, and so needs a section of its own.
func illustrated(c Chapter) bool {
	return len(c.Figures)+len(c.Tables)+len(c.Parameters.Rows)+len(c.Checks) > 0
}

func worst(c Chapter) Level {
	level := Unchecked
	for _, v := range slices.Concat(c.Verdicts, c.Warnings) {
		level = max(level, v.Level)
	}
	return level
}

// overall sums up the verdicts and warnings of the whole study.
func overall(chapters []Chapter) Verdict {
	stages := map[Level][]string{}
	for _, c := range chapters {
		stages[worst(c)] = append(stages[worst(c)], c.Stage)
	}
	switch {
	case len(stages[Failed]) > 0:
		return Verdict{Failed, "Checks failed in " + report.List(stages[Failed]) + ". What to do is said below."}
	case len(stages[Careful]) > 0:
		return Verdict{Careful, "No check failed, but read the notes on " + report.List(stages[Careful]) + " before quoting the results."}
	case len(stages[Passed]) > 0:
		return Verdict{Passed, "Every check passed. Each result still rests on the assumptions given under Methods."}
	}
	return Verdict{Unchecked, "No stage raised a warning. Each result rests on the assumptions given under Methods."}
}

func references(chapters []Chapter) []string {
	var all []string
	for _, c := range chapters {
		all = append(all, c.References...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}
