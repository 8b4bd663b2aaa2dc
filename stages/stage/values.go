package stage

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strconv"

	"understory/internal/geom"
)

// Ref names another stage, and so makes an edge of the graph. In a task's key
// it counts only as given or not: the content read stands for it.
type Ref string

// MarshalJSON leaves the name out.
func (r Ref) MarshalJSON() ([]byte, error) { return given(r != "") }

// Path names an existing file, already resolved against the workflow's folder.
// In a task's key it counts only as given or not: list it in Task.Files.
type Path string

// MarshalJSON leaves the path out.
func (p Path) MarshalJSON() ([]byte, error) { return given(p != "") }

func given(is bool) ([]byte, error) {
	if is {
		return json.Marshal("given")
	}
	return json.Marshal(nil)
}

// Window is a valid region, or zero if not given. Users write it as
// [xmin, ymin, xmax, ymax], {circle: [x, y, r]}, a polygon file, or a list of those.
type Window struct{ geom.Window }

// MarshalJSON spells a simple window out, and any other by its hash.
func (w Window) MarshalJSON() ([]byte, error) {
	if w.IsZero() {
		return json.Marshal(nil)
	}
	if box, ok := w.AsBox(); ok {
		return json.Marshal([]float64{box.Min.X, box.Min.Y, box.Max.X, box.Max.Y})
	}
	if len(w.Parts) == 0 && len(w.Discs) == 1 {
		disc := w.Discs[0]
		return json.Marshal(map[string][]float64{"circle": {disc.Centre.X, disc.Centre.Y, disc.Radius}})
	}
	exact, err := json.Marshal(w.Window)
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(exact)
	return json.Marshal(fmt.Sprintf("a shape of area %s (%x)", strconv.FormatFloat(w.Area(), 'g', 6, 64), sum[:16]))
}
