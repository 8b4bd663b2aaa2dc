// Package stages lists the kinds of stage. Each has a package of its own below.
package stages

import (
	"understory/stages/biomass"
	"understory/stages/cluster"
	"understory/stages/environment"
	"understory/stages/etas"
	"understory/stages/ingest"
	"understory/stages/pattern"
	"understory/stages/propagate"
	"understory/stages/regeneration"
	"understory/stages/shotnoise"
	"understory/stages/stage"
	"understory/stages/summary"
)

// Kinds returns every kind that a workflow may use.
func Kinds() []stage.Kind {
	return []stage.Kind{
		ingest.Kind,
		environment.Kind,
		propagate.Kind,
		regeneration.Kind,
		cluster.Kind,
		pattern.Kind,
		shotnoise.Kind,
		etas.Kind,
		biomass.Kind,
		summary.Kind,
	}
}
