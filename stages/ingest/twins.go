package ingest

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"understory/formats/table"
	"understory/formats/text"
)

// queryTwins asks about labels such as "oak" and "Oak", which a model would take for two classes.
func queryTwins(c *table.Column, notes *text.Notes) {
	const mostLabels = 1000
	seen, spelled := map[string]bool{}, map[string]string{}
	for _, label := range c.Texts {
		if seen[label] {
			continue
		}
		if seen[label] = true; len(seen) > mostLabels {
			return
		}
		bare := strings.TrimSuffix(strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(label))), " "), ".")
		if twin, known := spelled[bare]; known && len(bare) > 1 { // A and a may well be two codes
			notes.Warn("column %q holds both %q and %q, which count as different; if they are one, spell them alike", c.Name, twin, label)
			return
		}
		spelled[bare] = label
	}
}
