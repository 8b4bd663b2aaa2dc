package stage

import (
	"maps"
	"testing"

	"understory/internal/geom"
)

func TestFlattenKeepsAllThatMattersAndNoNames(t *testing.T) {
	type variable struct {
		Family string `json:"family"`
	}
	got, err := Flatten(struct {
		Sites     Ref                 `json:"sites"`
		File      Path                `json:"file"`
		Unset     *float64            `json:"unset"`
		Window    Window              `json:"window"`
		Variables map[string]variable `json:"variables"`
	}{"soil", "/home/a/b.csv", nil, Window{geom.Rect(0, 0, 2, 1)}, map[string]variable{"p.h": {"gaussian"}, "bare": {}}})
	want := map[string]string{
		"sites": `"given"`, "file": `"given"`, "window": "[0,0,2,1]", `variables.p\.h.family`: `"gaussian"`, "variables.bare": `{"family":""}`,
	}
	if err != nil || !maps.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestFlattenRefusesHiddenFields(t *testing.T) {
	type hidden struct{ draws int }
	type shadowed struct{ Draws int }
	for name, settings := range map[string]any{
		"unexported": struct{ Inner []hidden }{[]hidden{{draws: 1}}},
		"skipped": struct {
			Draws int `json:"-"`
		}{},
		"shadowed": struct {
			shadowed
			Draws int
		}{},
	} {
		if _, err := Flatten(settings); err == nil {
			t.Errorf("%s: a field was left out of the key in silence", name)
		}
	}
}
