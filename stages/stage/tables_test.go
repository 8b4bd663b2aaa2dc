package stage

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"understory/internal/posterior"
	"understory/pipeline"
)

func TestDrawsAndParametersRoundTrip(t *testing.T) {
	names := []string{"a", "b[c]"}
	chains := []posterior.Draws{{Names: names, Values: [][]float64{{1, 2}, {3, 4}}}, {Names: names, Values: [][]float64{{5, 6}, {7, 8}}}}
	draws := Draws(chains, nil)
	if got := ReadDraws(draws); !reflect.DeepEqual(got, chains) {
		t.Errorf("got %v", got)
	}
	for name, want := range map[string][]int64{".chain": {1, 1, 2, 2}, ".iteration": {1, 2, 1, 2}, ".draw": {1, 2, 3, 4}} {
		if got := draws.Column(name).Ints; !reflect.DeepEqual(got, want) {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
	parameters := Parameters{{"a", "m", posterior.Summary{Mean: 1, SD: 2, Q025: 3, Q50: 4, Q975: 5, Rhat: 6, ESSBulk: 7, ESSTail: 8}}}
	laidOut := parameters.Table()
	if got := ReadParameters(laidOut); !reflect.DeepEqual(got, parameters) || laidOut.Column("q975").Floats[0] != 5 {
		t.Errorf("got %v", got)
	}
}

func TestDiagnose(t *testing.T) {
	for _, c := range []struct {
		rhat, ess float64
		want      pipeline.Level
	}{{1.005, 900, ""}, {math.NaN(), math.NaN(), ""}, {1.02, 900, pipeline.Warning}, {1, 300, pipeline.Warning}, {1.2, 900, pipeline.Failed}, {1, 50, pipeline.Failed}} {
		var o Output
		o.Diagnose(Parameters{{Name: "range[slope]", Summary: posterior.Summary{Rhat: c.rhat, ESSBulk: c.ess}}}, "raise draws")
		switch {
		case c.want == "" && len(o.notes) == 0:
		case len(o.notes) != 1 || o.notes[0].Level != c.want || !strings.Contains(o.notes[0].Message, "range[slope]"):
			t.Errorf("%+v: got %v", c, o.notes)
		}
	}
}
