package ingest_test

import (
	"testing"

	"understory/pipeline"
)

var census = files{
	"genotypes": "Title\nL1\nPop\nb, 098106\na, 100100\nlost, 100106\n",
	"places":    "Tag,x,y,plot\nspare,9,9,P3\na,1,2,P1\nb,3,4,P2\n",
	"plots":     "Plot,rain\nP2,20\nP9,90\nP1,10\n",
	"moved":     "id,x,y\na,1,2\nb,3,5\n",
	"twice":     "plot,rain\nP1,1\nP1,2\n",
	"capitals":  "id,n\nA,1\nB,2\n",
}

func TestJoinMatchesByIDAndListsTheRest(t *testing.T) {
	p := project(t, "as: individuals, file: genotypes, ignore: population, join: [places, {file: plots, by: plot}]", census)
	if got := csv(t, data(t, p)); got != "id,x,y,plot,rain,L1\na,1,2,P1,10,100/100\nb,3,4,P2,20,98/106\nlost,,,,,100/106\n" {
		t.Error(got)
	}
	wantPhrases(t, notes(p, pipeline.Warning), `"spare"`, `"lost"`)

	p = project(t, "as: individuals, file: places, drop: {id: b}, join: {file: genotypes, unmatched: drop, ignore: population}", census)
	if got := csv(t, data(t, p)); got != "id,x,y,plot,L1\na,1,2,P1,100/100\n" {
		t.Error(got)
	}
	if got := notes(p, pipeline.Warning); got != "joined file 1: the first file lacks 1 row of it: \"lost\"\n" {
		t.Error(got)
	}
}

func TestBadJoinsAreRefused(t *testing.T) {
	for join, phrases := range map[string][]string{
		"{file: genotypes, unmatched: refuse}": {"places:2:1", `"spare"`},
		"capitals":                             {"3 of 3 rows have no match", `"A"`},
		"moved":                                {"moved:3:3", "line 4 of the first file"},
		"{file: twice, by: plot}":              {"twice:3:1", "duplicate"},
		"plots":                                {"plots:1", `no column "id"`},
	} {
		wantMistake(t, project(t, "as: individuals, file: places, join: "+join, census).Try(), phrases...)
	}
}
