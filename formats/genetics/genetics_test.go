package genetics

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"understory/formats/sheet"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/genotype"
)

type request struct {
	format  string
	choice  Choice
	missing []string
}

func (q request) read(content string) (s *Sample, loci []Locus, notes text.Notes, err error) {
	source, err := sheet.Open("f", []byte(content), sheet.Options{}, &notes)
	if err != nil {
		return nil, nil, notes, err
	}
	if s, err = Read(source, Options{Format: q.format, Leading: -1}); s == nil && err == nil {
		s = &Sample{Format: "table"}
		if s.Frame, err = source.Frame([]string{"id", "x"}); err == nil {
			err = s.FindMarkers(s.Columns[1:], q.choice)
		}
	}
	if err == nil {
		loci, err = s.Loci(q.missing, &notes)
	}
	return s, loci, notes, err
}

// spelled is such as "L1: 1/2 1/1; L2: …".
func spelled(loci []Locus) string {
	var parts []string
	for _, l := range loci {
		part := l.Name + ":"
		for _, code := range l.Codes {
			part += " " + l.Calls[code].String()
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; ")
}

func (f flock) spelled() string {
	loci := make([]Locus, len(f[0]))
	for k := range loci {
		loci[k].Name = fmt.Sprint("L", k)
		for i, calls := range f {
			var call genotype.Call
			if calls[k][0] > 0 {
				call = genotype.Diploid(strconv.Itoa(calls[k][0]), strconv.Itoa(calls[k][1]))
			}
			loci[k].Calls, loci[k].Codes = append(loci[k].Calls, call), append(loci[k].Codes, uint16(i))
		}
	}
	return spelled(loci)
}

func TestRoundTripInEveryFormat(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		f := randomFlock(r)
		for name, write := range writers {
			s, loci, _, err := request{}.read(write(f))
			if err != nil || !strings.HasPrefix(name, s.Format) || spelled(loci) != f.spelled() {
				t.Fatalf("%s: %v\n%s\ngot %s", name, err, write(f), spelled(loci))
			}
			if s.ID != nil && !s.Numbered && s.ID.At(len(f)-1) != fmt.Sprint("t", len(f)-1) {
				t.Fatalf("%s: the last id is %q", name, s.ID.At(len(f)-1))
			}
		}
	}
}

func TestCallsInTables(t *testing.T) {
	for _, c := range []struct {
		request
		content, want string
		warnings      int
	}{
		{request{missing: []string{"0"}}, "id,L_1,L_2\na,120,0\nb,0,0\nc,100,098\n", "L: 120/?  98/100", 0},
		{request{}, "id,L_1,L_2\na,120,120\nb,0,0\nc,-9,-9\n", "L: 120/120  ", 1},
		{request{missing: []string{"NA"}}, "id,L\na,0/1\nb,0/0\nc,./.\n", "L: 0/1 0/0 ", 0},
		{request{}, "id,L\na,103 / 101\nb,９８/106\n", "L: 101/103 98/106", 0},
		{request{}, "id,A,B\na,AG,CC\nb,GG,CT\nc,AA,TT\nd,NN,CC\n", "A: A/G G/G A/A ; B: C/C C/T T/T C/C", 0},
		{request{}, "id,A,B\na,G/C,M/N\nb,N/N,N/N\nc,G/N,M/M\n", "A: C/G  G/?; B: M/N N/N M/M", 0},
		{request{choice: Choice{Loci: []string{"s*"}}}, "id,s1,s2,n\na,0,2,1\nb,1,NA,2\n", "s1: A/A A/B; s2: B/B ", 0},
		{request{choice: Choice{Haploid: []string{"cp"}}}, "id,cp\na,H1\nb,H2\n", "cp: H1 H2", 0},
		{request{choice: Choice{Loci: []string{"A_1..B_2"}}}, "id,A_1,A_2,B_1,B_2\na,1,2,3,4\n", "A: 1/2; B: 3/4", 0},
		{request{choice: Choice{Loci: []string{"s_*"}}}, "id,s_1,s_2,s_3\na,0,1,2\n", "s_1: A/A; s_2: A/B; s_3: B/B", 0},
		{request{}, "id,Ca,Cd,N,Na\na,10,12,3,4\n", "", 0},
		{request{}, "id,dbh_1,dbh_2,year,north,season,day\na,10,12,2020,643994,2019/20,1/2/2020\nb,11,11,2019,644301,2020/21,3/4/2020\n", "", 0},
	} {
		_, loci, notes, err := c.read(c.content)
		if spelled(loci) != c.want || len(notes) != c.warnings || err != nil {
			t.Errorf("%q: got %q, %v, %v; want %q", c.content, spelled(loci), notes, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	const vcf = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\n1\t1\t.\tA\tT\t.\t.\t.\tGT\t"
	for _, c := range []struct {
		content string
		line    int
		phrase  string
	}{
		{"id,L\na,1/2\nb,1/2/3/4\n", 3, "tetraploid"},
		{"id,L_1,L_2,L_3,L_4\na,101,102,103,104\n", 1, "tetraploid"},
		{vcf + "0/1/1\n", 2, "triploid"},
		{vcf + "0/2\n", 2, "REF and ALT"},
		{vcf + "0/1\t0/1\n", 2, "11 cells"},
		{"2,2,1,2\n,,,P\nInd,Pop,A,B\na,P,0,1\nb,P,1,1\n", 3, "dominant"},
		{"id,L\na,101/103\nb,101\nc,101/101\n", 3, "single allele"},
		{"id,L\na,101/103\nb,2024-01-03\nc,101/101\n", 3, "not a genotype"},
		{"id,L\na,01-Feb\nb,Mar-14\nc,13/14\n", 2, "not a genotype"},
		{"id,L_1,L_2\na,1,2\nb,1,1\nc,2,2\nd,1,2\ne,1,1\nf,fail,fail\n", 7, `"fail" is not a number`},
		{"Title\nA\nB\nPop\na, 0101 0102\nb, 0101\n", 6, "1 genotypes"},
	} {
		_, _, _, err := request{}.read(c.content)
		if mistake := fault.As(err); mistake == nil || mistake.Place.Line != c.line || !strings.Contains(mistake.Problem, c.phrase) {
			t.Errorf("%q: got %v; want %q on line %d", c.content, err, c.phrase, c.line)
		}
	}
}

func TestRecodeRenamesAllAtOnce(t *testing.T) {
	_, loci, notes, _ := request{}.read("id,A,B\na,147/148,147/150\nb,148/148,150/999\n")
	err := Recode(loci, map[string]map[string]string{"a": {"147": "148", "148": "149", "7": "8"}, everyLocus: {"999": "NA"}}, &notes)
	if got := spelled(loci); got != "A: 148/149 149/149; B: 147/150 150/?" || len(notes) != 1 || err != nil {
		t.Error(got, notes, err)
	}
	if err := Recode(loci, map[string]map[string]string{"C": {"1": "2"}}, &notes); fault.As(err) == nil {
		t.Error("an unknown locus was accepted")
	}
}

// FuzzGenotypes covers every format, both as recognised and as declared.
func FuzzGenotypes(f *testing.F) {
	small := randomFlock(rand.New(rand.NewPCG(2, 2)))[:3]
	for _, name := range slices.Sorted(maps.Keys(writers)) {
		f.Add(writers[name](small), uint8(len(formats)))
	}
	f.Fuzz(func(t *testing.T, content string, declared uint8) {
		if strings.HasPrefix(content, "PK") {
			return // workbooks are the library's to parse
		}
		var q request
		if k := int(declared) % (len(formats) + 2); k < len(formats) {
			q.format = formats[k].name
		} else if k > len(formats) {
			q.choice.Loci = []string{"*"}
		}
		s, loci, _, err := q.read(content)
		if err != nil && fault.As(err) == nil {
			t.Fatalf("not an input mistake: %v", err)
		}
		var m genotype.Matrix
		for _, l := range loci {
			calls := make([]string, len(l.Calls))
			for k, call := range l.Calls {
				calls[k] = call.String()
			}
			if err := m.AddLocus(l.Name, calls, l.Codes); err != nil || m.Individuals != s.Rows() {
				t.Fatalf("locus %q was accepted, but a model cannot take it: %v", l.Name, err)
			}
		}
	})
}
