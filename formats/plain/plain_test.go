package plain

import (
	"io"
	"math"
	"strings"
	"testing"

	"understory/formats/table"
)

func TestWriters(t *testing.T) {
	sample := table.New(
		table.Texts("=id", []string{"=1+1", "-5", "", "a\x1b"}),
		table.Floats("x", []float64{-2.123456, 643328.25, math.NaN(), math.Inf(1)}).In("m"),
	)
	aligned := func(w io.Writer, t *table.Table) error { return WriteAligned(w, t, 10) }
	for want, write := range map[string]func(io.Writer, *table.Table) error{
		"'=id,x\n'=1+1,-2.123456\n-5,643328.25\n,\na\x1b,+Inf\n":                  WriteCSV,
		"=id      x (m)\n=1+1    -2.123\n-5    643328.2\n\na\uFFFD        +Inf\n": aligned,
		`[
  {"=id": "=1+1", "x": -2.123456},
  {"=id": "-5", "x": 643328.25},
  {"=id": null, "x": null},
  {"=id": "a\u001b", "x": "+Inf"}
]
`: WriteJSON,
	} {
		var got strings.Builder
		if err := write(&got, sample); err != nil || got.String() != want {
			t.Errorf("got %q, %v; want %q", got.String(), err, want)
		}
	}
}
