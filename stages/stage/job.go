package stage

import (
	"cmp"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/pipeline"
)

// Job gives a running task its inputs. Reading never fails at once: the first
// error is kept, and zero values are returned. Check Err before using them; the
// task fails with that error in any case.
type Job struct {
	bound *pipeline.Job
	err   error

	lengthUnit, lengthInput, lengthCRS string // of the first coordinates read

	// crs is the workflow's, until an input is found in another: ingest projects
	// degrees to their own zone when the workflow names no projection.
	crs       string
	inherited bool
}

// Err is the first error met in reading the inputs.
func (j *Job) Err() error { return j.err }

// Seed is the seed of this task's own random stream.
func (j *Job) Seed() uint64 { return j.bound.Seed() }

// Path locates one of the task's Files. It may appear in errors, never in output.
func (j *Job) Path(role string) string { return j.bound.Path(role) }

// Has reports whether the named input was declared, and its table made.
func (j *Job) Has(input string) bool { return j.bound.Has(input) }

// Table loads an input.
func (j *Job) Table(input string) *table.Table {
	t, err := j.bound.Table(input)
	if err != nil {
		j.fail(err)
		return table.New()
	}
	if t.CRS != "" && t.CRS != j.crs && !j.inherited {
		j.crs, j.inherited = t.CRS, true
	}
	return t
}

// Tables loads an input that was declared without a table's name.
func (j *Job) Tables(input string) map[string]*table.Table {
	tables, err := j.bound.Tables(input)
	j.fail(err)
	return tables
}

// Unpack loads an input that another task made with Pack.
func Unpack[T any](j *Job, input string) T {
	value, err := table.Unpack[T](j.Table(input))
	j.fail(err)
	return value
}

// LengthUnit is the unit of the coordinates read so far, which all share it.
func (j *Job) LengthUnit() string { return j.lengthUnit }

func (j *Job) useCoordinates(input, unit, crs string) {
	if j.lengthInput == "" {
		j.lengthInput, j.lengthUnit, j.lengthCRS = input, unit, crs
	} else if crs != j.lengthCRS {
		j.fail(fault.New("the coordinates of %s are in %s, but those of %s in %s", input, crs, j.lengthInput, j.lengthCRS).
			Cell(input, -1, "x").Fix("set `crs` at the top of the workflow to one projection, such as a UTM zone, for all to be converted to"))
	} else if unit != j.lengthUnit {
		j.fail(fault.New("the coordinates of %s are in %q, but those of %s in %q", input, unit, j.lengthInput, j.lengthUnit).
			Cell(input, -1, "x").Fix("give both ingest stages the same `units`, or convert one with `convert_to`"))
	}
}

func (j *Job) fail(err error) { j.err = cmp.Or(j.err, err) }

// guard prefers a kept error to whatever its zero values went on to cause.
func (j *Job) guard(run func() (*Output, error)) (output *Output, err error) {
	defer func() {
		if j.err != nil {
			_ = recover()
			output, err = nil, j.err
		}
	}()
	return run()
}
