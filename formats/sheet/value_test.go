package sheet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"understory/internal/testkit"
)

// coordinates reads the second column of a table.
func coordinates(content string, options Options) (string, int, error) {
	f, notes, err := frameOf(content, options)
	if err != nil {
		return "", 0, err
	}
	values, err := f.Coordinates(f.Columns[1], NewMissing("0", "none"), notes)
	return fmt.Sprint(values), len(*notes), err
}

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for content, want := range map[string]string{
		"id;x\na;1,5\nb;1,234\n":                "[1.5 1.234]",
		"id;x\na;1.234,5\nb;1.234\n":            "[1234.5 1234]",
		"id,x\na,\"1,234.5\"\nb,\"1,234\"\n":    "[1234.5 1234]",
		"id;x;y\na;1,234;0,5\n":                 "[1.234]",
		"id;x\na;1\u00a0234,5\nb;−2\nc;1'000\n": "[1234.5 -2 1000]",
		"id,x\na,1.234\nb,1E3\nc,+.5\nd,１２\n":   "[1.234 1000 0.5 12]",
		"id;x;y\na;1.234;0.5\n":                 "[1.234]",
		"id,x\na,120\nb,0.0\nc,None\nd,#N/A\n":  "[120 NaN NaN NaN]",
		"id,x\na,12°30'S\nb,N 1.5\nc,NA\n":      "[-12.5 1.5 NaN]",
		"id,x\na,-0°15'\nb,1:07:30 E\n":         "[-0.25 1.125]",
	} {
		if got, notes, err := coordinates(content, Options{}); got != want || notes > 0 || err != nil {
			t.Errorf("%q: got %s with %d notes, %v; want %s", content, got, notes, err, want)
		}
	}
}

func TestUnclearNumbersAreQuestioned(t *testing.T) {
	for content, phrase := range map[string]string{
		"id;x\na;5\nb;1,234\n":      "thousands separator",
		"id;x\na;5\nb;643.994\n":    "thousands separator",
		"id,x\na,5\nb,12 m\n":       "not a number",
		"id,x\na,5\nb,Inf\n":        "not a number",
		"id,x\na,5\nb,0x10\n":       "not a number",
		"id,x\na,5°N\nb,5°61'N\n":   "not an angle",
		"id,x\na,5°N\nb,5.5°30'N\n": "not an angle",
	} {
		_, _, err := coordinates(content, Options{})
		wantMistake(t, err, 3, phrase)
	}
	if got, notes, _ := coordinates("id\tx\na\t643.994\n", Options{}); got != "[643.994]" || notes != 1 {
		t.Errorf("with tabs: %s, %d notes", got, notes)
	}
	if got, _, _ := coordinates("id;x\na;643.994\n", Options{Decimal: ','}); got != "[643994]" {
		t.Errorf("with a declared comma: %s", got)
	}
}

func TestNumberRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 20_000 {
		cell := strconv.FormatFloat(r.NormFloat64()*math.Pow(10, float64(r.IntN(20)-8)), "ffeg"[r.IntN(4)], r.IntN(17)-1, 64)
		want, _ := strconv.ParseFloat(cell, 64)
		point, _ := spelled(cell, '.')
		if comma, ok := spelled(strings.Replace(cell, ".", ",", 1), ','); !ok || point != want || comma != want {
			t.Fatalf("%s: %v and %v", cell, point, comma)
		}
	}
}

func TestAngleRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 2000 {
		d, m, s := r.IntN(180), r.IntN(60), float64(r.IntN(6000))/100
		got, _ := angle(fmt.Sprintf(`%d° %02d' %.2f" W`, d, m, s))
		testkit.Near(t, "angle", got, -(float64(d) + float64(m)/60 + s/3600), 1e-12)
	}
}

func TestDateRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for layout, order := range map[string]string{
		time.RFC3339: "", time.DateTime: "", "2006/1/2 15:04:05.000": "", "2 January 2006, 15:04:05": "", "Jan 2, 2006 3:04:05 PM": "",
		"02-Jan-06 15:04:05": "", "02.01.2006 15:04:05": "dmy", "1/2/06 3:04:05 pm": "mdy", "2006-01-02 15:04:05 -0700": "",
	} {
		for range 200 {
			want := time.Unix(r.Int64N(3e9), 0).UTC()
			if strings.Contains(layout, "07") {
				want = want.In(time.FixedZone("", 1800*(r.IntN(40)-20)))
			}
			var c Column
			c.Append(want.Format(layout))
			if got, err := (&Frame{Lines: []int32{1}}).Dates(&c, Missing{}, order); err != nil || !got[0].Equal(want) {
				t.Fatalf("%s: %v, %v", c.At(0), got, err)
			}
		}
	}
}

func TestDayAndMonthMustBeClear(t *testing.T) {
	dates := func(content string) (string, error) {
		f, _, err := frameOf(content, Options{})
		if err != nil {
			t.Fatal(err)
		}
		values, err := f.Dates(f.Columns[1], Missing{}, "")
		if err != nil {
			return "", err
		}
		return FormatDate(values[0]), nil
	}
	if got, err := dates("id,day\na,01/02/2024\nb,13/02/2024\n"); got != "2024-02-01" {
		t.Error(got, err)
	}
	_, err := dates("id,day\na,01/01/2024\nb,01/02/2024\n")
	wantMistake(t, err, 3, "day or the month")
	_, err = dates("id,day\na,24-03-25\nb,24-04-02\n")
	wantMistake(t, err, 2, "year first or last")
	if got, err := dates("id,day\na,25/03/24\nb,02/04/24\n"); got != "2024-03-25" {
		t.Error(got, err)
	}
	_, err = dates("id,day\na,2024-01-01\nb,2023-02-29\n")
	wantMistake(t, err, 3, "not a date")
	if _, ok := ParseDate("01/02/2024"); ok {
		t.Error("an unclear date was accepted")
	}
}
