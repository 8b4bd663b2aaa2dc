// Package imputed hands the imputations of a propagate stage to later stages.
// Each is a task of its own, so a reader loads only the one that it needs.
package imputed

import (
	"strconv"

	"understory/internal/field"
	"understory/internal/geom"
	"understory/stages/stage"
)

// Table is the unpublished table in which a task packs its Imputation.
const Table = ".imputation"

// Imputation is one draw of an environment, with the units that it is in.
type Imputation struct {
	field.Imputation
	LengthUnit string
	Units      map[string]string // by variable
}

// TaskName names the task of imputation m, counted from 1.
func TaskName(m int) string { return "imputation-" + strconv.Itoa(m) }

// Count returns the number of imputations of a planned propagate stage.
func Count(propagate *stage.Stage) int {
	count := 0
	for propagate.Task(TaskName(count+1)) != nil {
		count++
	}
	return count
}

// Input declares imputation m, counted from 1, as an input for Read.
func Input(name string, propagate *stage.Stage, m int) stage.Input {
	return stage.From(name, propagate.Task(TaskName(m)), Table)
}

// Read loads an Input.
func Read(job *stage.Job, name string) Imputation { return stage.Unpack[Imputation](job, name) }

// Describer is implemented by the settings of an environment stage.
type Describer interface {
	// Describe lists the variables before anything is fitted: only Name, Family, Log
	// and Levels are set, and Levels is empty where it is left to the data.
	Describe() []field.Variable
	// MapGrid is the grid of the maps, or zero where that depends on the data.
	MapGrid() geom.Grid
}

// Variables lists the variables of a planned propagate stage; see Describer.
func Variables(propagate *stage.Stage) []field.Variable { return source(propagate).Describe() }

// Grid returns the grid of a planned propagate stage; see Describer.
func Grid(propagate *stage.Stage) geom.Grid { return source(propagate).MapGrid() }

// source relies on a propagate stage having been refused unless it names one environment stage.
func source(propagate *stage.Stage) Describer { return propagate.Upstream[0].Settings.(Describer) }
