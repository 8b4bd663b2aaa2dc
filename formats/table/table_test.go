package table

import (
	"math"
	"reflect"
	"testing"
)

func TestHashFollowsLogicalContent(t *testing.T) {
	calls := Categories("L1", []uint16{0, 1, 0}, []string{"1/1", "1/2"})
	recoded := Categories("L1", []uint16{2, 0, 3}, []string{"1/2", "unused", "1/1", "1/1"})
	if calls.Hash() != recoded.Hash() {
		t.Error("the order of levels changed the hash")
	}
	if Floats("x", []float64{math.NaN()}).Hash() != Floats("x", []float64{-math.NaN()}).Hash() {
		t.Error("two missing values hash differently")
	}
	seen := map[Hash]int{}
	for i, c := range []*Column{
		calls,
		Categories("L1", []uint16{0, 1, 1}, []string{"1/1", "1/2"}),
		Texts("a", []string{"ab", "c"}), Texts("a", []string{"a", "bc"}), Texts("b", []string{"a", "bc"}),
		Floats("a", []float64{1}), Floats("a", []float64{1}).In("m"), Ints("a", []int{1}), Ints("a", []int{2}),
		Bools("a", []bool{true}), Bools("a", []bool{false}),
	} {
		if j, ok := seen[c.Hash()]; ok {
			t.Errorf("columns %d and %d share a hash", j, i)
		}
		seen[c.Hash()] = i
	}
}

func TestPackRoundTrip(t *testing.T) {
	type inner struct {
		Name string
		Next *inner
	}
	type value struct {
		Seed    uint64
		Least   int64
		Grid    [][]float32
		Labels  []uint8
		ByName  map[string]inner
		Pair    [2]bool
		Nothing []float64
	}
	want := value{
		Seed: math.MaxUint64 - 1<<60, Least: math.MinInt64 + 1, Grid: [][]float32{{1.5}, {}, {2, 3}}, Labels: []uint8{255, 0},
		ByName: map[string]inner{"b": {Name: "x", Next: &inner{Name: "y"}}, "a": {}}, Pair: [2]bool{false, true},
	}
	packed, err := Pack(want)
	if err != nil {
		t.Fatal(err)
	}
	got, err := Unpack[value](packed)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
	if _, err := Unpack[inner](packed); err == nil {
		t.Error("unpacked into another type")
	}
	if _, err := Pack(struct{ hidden int }{1}); err == nil {
		t.Error("packed a struct whose field would be lost")
	}
}

func TestValidate(t *testing.T) {
	x := Floats("x", []float64{1})
	for name, bad := range map[string]*Table{
		"ragged":   New(x, Floats("y", nil)),
		"repeated": New(x, x),
		"bad code": New(Categories("c", []uint16{1}, []string{"a"})),
	} {
		if bad.Validate() == nil {
			t.Errorf("a %s table passed", name)
		}
	}
}
