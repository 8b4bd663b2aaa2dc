package ingest_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"understory/formats/parquet"
	"understory/formats/table"
	"understory/pipeline"
	"understory/stages/stage"
)

const trees = `id,x,y,dbh,seen,soil,L1,L2
a2,1234.5,20,30.25,2024-03-25,argileux,98/106,120/120
a10,300,400.125,,2024-01-02,très sec,100/100,
é1,5,-6,12,2023-11-30,argileux,98/100,120/?
`

// otherForms is trees as other people and programs would save it.
func otherForms(t *testing.T, clean *table.Table) files {
	var zipped, stored, exchanged, workbook bytes.Buffer
	zipper, book := gzip.NewWriter(&zipped), excelize.NewFile()
	_, zipErr := zipper.Write([]byte(trees))
	for row, line := range strings.Split(trees, "\n") {
		cells := strings.Split(line, ",")
		zipErr = errors.Join(zipErr, book.SetSheetRow("Sheet1", "B"+string(rune('3'+row)), &cells))
	}
	wide, wideErr := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.NewReplacer(",", "\t", "\n", "\r\n").Replace(trees))
	legacy, legacyErr := charmap.Windows1252.NewEncoder().String(strings.NewReplacer(",", ";", ".", ",").Replace(trees))
	if err := errors.Join(zipErr, wideErr, legacyErr, zipper.Close(), book.Write(&workbook), parquet.Write(&stored, clean), parquet.WriteIPC(&exchanged, clean)); err != nil {
		t.Fatal(err)
	}
	return files{
		"gzip": zipped.String(), "parquet": stored.String(), "arrow": exchanged.String(), "xlsx": workbook.String(), "utf-16": wide, "french": legacy,
		"marked": "\ufeffCensus of the plot\n\n" + strings.NewReplacer("id,x,y", " ID , X , Y ", ",,", ",NA,", "\na10", "\n,,,,,,,\na10").Replace(trees),
		"from R": `"","id","x","y","dbh","seen","soil","L1_1","L1_2","L2_1","L2_2"
"1","a2",1234.5,20,30.25,25/03/2024,"argileux",106,98,120,120
"2","a10",3e2,400.125,NA,02/01/2024,"très sec",100,100,NA,NA
"3","é1",5,-6,12.0,30/11/2023,"argileux",098,100,NA,120
`,
		"reordered": `L2,L1,soil,seen,dbh,Northing,Easting,Tag
120000,98100,argileux,30 Nov 2023,12,-6,5,é1
0,100100,très sec,2 Jan 2024,,400.125,300,a10
120120,98106,argileux,25 Mar 2024,30.25,20,"1,234.5",a2
`,
	}
}

func TestEveryFormGivesTheSameTable(t *testing.T) {
	clean := data(t, project(t, "as: individuals, file: f", files{"f": trees}))
	if got := csv(t, clean); got != trees {
		t.Fatal(got)
	}
	for name, content := range otherForms(t, clean) {
		if got := data(t, project(t, "as: individuals, file: f", files{"f": content})); got.Hash() != clean.Hash() {
			t.Errorf("%s:\n%s", name, csv(t, got))
		}
	}
}

func TestWorkflowInOtherForms(t *testing.T) {
	const workflow = "version: 1\r\nstages:\r\n  in: {kind: ingest, as: sites, file: f, keep: {soil: très sec}}\r\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(workflow)
	legacy, _ := charmap.Windows1252.NewEncoder().String(workflow)
	for _, content := range []string{"\ufeff" + workflow, wide, legacy} {
		p := project(t, "", files{"f": trees})
		p.Write("workflow.yaml", content)
		if got := data(t, p).Column("id").Texts; len(got) != 1 || got[0] != "a10" {
			t.Error(got)
		}
	}
}

func TestSettings(t *testing.T) {
	for _, c := range []struct{ keys, file, want string }{
		{"as: events", "x,y,kind\n2,0,b\n1,9,z\n2,0,a\n", "x,y,kind\n1,9,z\n2,0,a\n2,0,b\n"},
		{"as: events", "Date,Time,m\n2/1/1970,12:00,3\n13/1/1970,06:00:00,4\n", "time,m\n1.5,3\n12.25,4\n"},
		{"as: events, dates: mdy, columns: {time: when}", "when\n2/1/1970\n", "time\n31\n"},
		{"as: events", "date\n19700131\n19700201\n", "time\n30\n31\n"},
		{"as: events", "time\n19700131\n19700132\n", "time\n19700131\n19700132\n"},
		{"as: table", "id,code,n\na,007,2\na,010,1\n", "id,code,n\na,007,2\na,010,1\n"},
		{"as: sites, columns: {id: none}", "id,n\na,2\na,1\n", "id_2,n\na,1\na,2\n"},
		{"as: sites, columns: {id: ID+Off, mother: ID}", "ID,Off\n7,1\n7,0\n", "id,mother,Off\n7_0,7,0\n7_1,7,1\n"},
		{"as: sites, units: km, convert_to: m", "x,y\n1.5,200\n", "x,y\n1500,200000\n"},
		{"as: sites, convert_to: m", "x (cm),y (cm),Depth (m)\n150,20000,1\n", "x,y,Depth\n1.5,200,1\n"},
		{"as: sites, keep: {n: '>= 2'}, drop: {kind: [B, NA]}", "n,kind\n1,a\n2,a\n3,b\n4,\n", "kind,n\na,2\n"},
		{"as: sites, missing: {a: -1}, ignore: 'z*'", "a,b,z1,z2\n-1,-1,1,2\n", "a,b\n,-1\n"},
		{"as: sites, missing: [0, -999]", "x,y,n\n0,-999,0\n", "x,y,n\n0,,\n"},
		{"as: individuals, missing: [0, -9], recode: {L: {147: 148}}", "id,x,y,n,L\na,-9,0,0,147/0\nb,1,1,-9,120/148\n", "id,x,y,n,L\na,-9,0,0,148/?\nb,1,1,,120/148\n"},
		{"as: individuals, ignore: B", "id,A,B\na,1/2,1/2/3/4\n", "id,A\na,1/2\n"},
	} {
		if got := csv(t, data(t, project(t, "file: f, "+c.keys, files{"f": c.file}))); got != c.want {
			t.Errorf("%s:\n%swant\n%s", c.keys, got, c.want)
		}
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ keys, file, place, phrase string }{
		{"as: sites", "id,x,y\nb,1,2\na,1,2\nb,3,4\n", "f:4:1", `duplicate id "b": it is also on line 2`},
		{"as: sites", "id,x,y\nb,1,2\n,1,2\n", "f:3:1", "no id"},
		{"as: sites", "id,x,y\nb,1,2\na,1,2m\n", "f:3:3", `"2m" is not a number`},
		{"as: sites", "x,y,x\n1,2,3\n", "f:1:3", "both named"},
		{"as: sites, columns: {x: Estng, y: N}", "Easting,N\n1,2\n", "f:1", `"Easting"`},
		{"as: sites, columns: {x: E}", "E,N\n1,2\n", "workflow.yaml:3", "but not y"},
		{"as: sites, keep: {n: 5}", "n\n1\n", "f", "leave none"},
		{"as: sites, units: {z: m}", "n\n1\n", "workflow.yaml:3", `no column "z"`},
		{"as: sites, units: paces, convert_to: m", "x,y\n1,2\n", "workflow.yaml:3", "cannot be converted"},
		{"as: events", "time\n2024-01-02\n01/02/2024\n", "f:3:1", "day or the month"},
		{"as: raster, keep: {n: 5}", "n\n1\n", "workflow.yaml:3", "no meaning"},
		{"as: sites", grid, "f", "as: raster"},
	} {
		wantMistake(t, project(t, "file: f, "+c.keys, files{"f": c.file}).Try(), c.place, c.phrase)
	}
}

func TestCheckSaysWhatWasUnderstood(t *testing.T) {
	content := "id,x,y,depth,Null,Fine,Same\nt0,0,0,-999,,,\n"
	for i, calls := range strings.Fields(strings.Repeat("1/1,1/2 2/2,1/1 1/1,2/2 2/2,1/2 ", 5)) {
		content += "u" + string(rune('a'+i)) + ",500,100,7," + calls + ",5/5\n"
	}
	p := project(t, "as: individuals, file: f", files{"f": content}).Run()
	wantPhrases(t, notes(p, pipeline.Info), "21 individuals; x from 0 to 500, y from 0 to 100 m", "3 loci; 3 of 63 calls are missing (4.8%)",
		"locus Fine: 2 alleles, 4.8% missing", `duplicate coordinates: 19 repeats, "ub" of "ua"`, `16 repeats, "ue" of "ua"`,
		"suspected null alleles, with their estimated frequencies: Null (1.00)\n", `1 locus: "Same"`, `typed at no locus, 1 individual: "t0"`)
	wantPhrases(t, notes(p, pipeline.Warning), "`missing: -999`")
}

func TestLabelsThatNearlyMatchAreQuestioned(t *testing.T) {
	for _, twin := range []string{"Red oak", "red oak.", "red\u00a0oak", "red  oak", "ｒｅｄ oak"} {
		p := project(t, "as: events, file: f", files{"f": "x,y,species\n0,0,red oak\n1,200,pine\n2,2," + twin + "\n"}).Run()
		wantPhrases(t, notes(p, pipeline.Warning), `"red oak"`, strconv.Quote(twin), "count as different")
	}
	if p := project(t, "as: table, file: f", files{"f": "code\nA\na\n1.5x\n15x\n"}).Run(); notes(p, pipeline.Warning) != "" {
		t.Error(notes(p, pipeline.Warning))
	}
}

// probe is a kind that needs a complete column n at points.
type probe struct {
	Of []stage.Ref `json:"of" doc:"The stages to read."`
}

var probeKind = stage.Kind{Name: "probe", Version: 1, New: func() stage.Settings { return new(probe) }}

func (s *probe) Plan(b *stage.Builder) error {
	var inputs []stage.Input
	for _, ref := range s.Of {
		inputs = append(inputs, b.Data(string(ref), ref))
	}
	stage.Result(b, stage.Task[int]{Name: "read", Inputs: inputs, Run: func(_ context.Context, job *stage.Job, _ int) (*stage.Output, error) {
		out := new(stage.Output)
		for _, input := range inputs {
			d := job.Data(input.Name)
			out.Table(input.Name, stage.PointTable(d.Points(), job.LengthUnit()).Add(table.Floats("n", d.Complete("n"))))
		}
		return out, nil
	}})
	return nil
}

func TestLaterStagesNameTheCellAndIgnoreRowOrder(t *testing.T) {
	p := project(t, "as: sites, file: f, join: g\n  later: {kind: probe, of: in}", files{"f": "id,x,y\nb,1,2\na,3,4\n", "g": "Title\nid;z;N\nb;0;1,5\n\na;0;many\n"})
	p.Kinds = append(p.Kinds, probeKind)
	wantMistake(t, p.Try(), "g:5:3", `"many"`)
	p.Write("g", "id,n\na,1\n")
	wantMistake(t, p.Try(), "f:2", `"b" has no value`)
	p.Write("g", "id,n\na,1\nb,2\n")
	p.Run().Write("f", "id,x,y\na,3,4\nb,1,2\n")
	if ran := p.Run().Ran(); len(ran) != 1 {
		t.Errorf("reordering rows ran %v", ran)
	}
}

func TestGolden(t *testing.T) {
	project(t, "as: individuals, file: f, units: km, convert_to: m", files{"f": trees}).Run().Golden("in")
}
