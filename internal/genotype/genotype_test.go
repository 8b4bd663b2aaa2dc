package genotype

import (
	"reflect"
	"slices"
	"strconv"
	"testing"

	"understory/internal/fault"
	"understory/internal/testkit"
)

func add(m *Matrix, name string, calls ...string) error {
	codes := make([]uint16, len(calls))
	for i := range codes {
		codes[i] = uint16(i)
	}
	return m.AddLocus(name, calls, codes)
}

func mustAdd(t *testing.T, m *Matrix, name string, calls ...string) {
	t.Helper()
	if err := add(m, name, calls...); err != nil {
		t.Fatal(err)
	}
}

func TestCallsAreCanonical(t *testing.T) {
	for text, want := range map[string]string{
		"106/98": "98/106", "?/7": "7/?", "?/?": "", "": "", "T/A": "A/T", "101": "101", "a10/a2": "a2/a10",
	} {
		if call, err := ParseCall(text); err != nil || call.String() != want {
			t.Errorf("%q gives %q, %v; want %q", text, call, err, want)
		}
	}
}

func TestLocusRoundTrips(t *testing.T) {
	var m Matrix
	want := []string{"98/106", "106/?", "", "98/98", "98/106"}
	mustAdd(t, &m, "L", want...)
	locus := m.Loci[0]
	if !slices.Equal(locus.Calls, []Pair{{0, 1}, {1, Missing}, Untyped, {0, 0}, {0, 1}}) || !slices.Equal(locus.Counts(), []int{4, 3}) {
		t.Errorf("got %v", locus)
	}
	calls, codes := locus.Encode()
	for i, code := range codes {
		if calls[code] != want[i] {
			t.Errorf("individual %d is %q, want %q", i, calls[code], want[i])
		}
	}
}

func TestUnsupportedLociAreRefused(t *testing.T) {
	var many []string
	for a := range MaxAlleles + 1 {
		many = append(many, strconv.Itoa(a))
	}
	mustAdd(t, &Matrix{}, "L", many[1:]...)
	for _, calls := range [][]string{many, {"1/2/3/4"}, {"1", "1/2"}} {
		if err := add(&Matrix{}, "L", calls...); fault.As(err) == nil {
			t.Errorf("%.3v: got %v", calls[:1], err)
		}
	}
}

func TestAlignSharesCodes(t *testing.T) {
	var a, b Matrix
	mustAdd(t, &a, "L1", "2/10", "10/?")
	mustAdd(t, &a, "L2", "1/1", "")
	mustAdd(t, &b, "L3", "1/1")
	mustAdd(t, &b, "l1", "3/10")
	got, err := Align(a, b)
	alleles := []string{"2", "3", "10"}
	want := Alignment{
		A:     Matrix{2, []Locus{{"L1", alleles, 2, []Pair{{0, 2}, {2, Missing}}}}},
		B:     Matrix{1, []Locus{{"L1", alleles, 2, []Pair{{1, 2}}}}},
		OnlyA: []string{"L2"}, OnlyB: []string{"L3"},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// Two visible alleles at 0.4 and a null at 0.2 give 32:32:32 visible calls and 4 blanks.
func TestNullAlleleIsRecovered(t *testing.T) {
	var m Matrix
	mustAdd(t, &m, "L", append(slices.Repeat([]string{"1/1", "1/2", "2/2"}, 320), make([]string, 40)...)...)
	s := m.Loci[0].Summarise()
	testkit.Near(t, "null frequency", s.Null, 0.2, 0.001)
	if s.Missing != 40 || s.DeficitZ < 10 {
		t.Errorf("got %+v", s)
	}
}
