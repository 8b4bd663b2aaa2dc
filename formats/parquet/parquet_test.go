package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"syscall"
	"testing"

	"understory/formats/table"
)

func sample(rows int) *table.Table {
	rng := rand.New(rand.NewPCG(1, uint64(rows)))
	floats, ints, bools := make([]float64, rows), make([]int, rows), make([]bool, rows)
	texts, codes := make([]string, rows), make([]uint16, rows)
	for i := range rows {
		floats[i], ints[i], bools[i] = rng.NormFloat64(), rng.Int(), rng.IntN(2) == 0
		texts[i], codes[i] = fmt.Sprint("árbol ", rng.Int()), uint16(rng.IntN(3))
		if rng.IntN(5) == 0 {
			floats[i], texts[i] = math.NaN(), ""
		}
	}
	locus := table.Categories("L1", codes, []string{"101/103", "", "101/?"})
	locus.Role = table.Locus
	t := table.New(table.Floats("survival[slope]", floats).In("m"), table.Ints(".chain", ints), table.Bools("a", bools), table.Texts("A", texts), locus)
	t.CRS = "EPSG:32622"
	return t.Set("grid", "{}")
}

func TestBothLibrariesReadWhatWasWritten(t *testing.T) {
	for _, rows := range []int{0, 1, 7, 3*batchRows + 5, 150_000} {
		want := sample(rows)
		var file bytes.Buffer
		if err := Write(&file, want); err != nil {
			t.Fatal(err)
		}
		got, err := Read(bytes.NewReader(file.Bytes()))
		if err != nil || got.Hash() != want.Hash() {
			t.Errorf("%d rows: the table changed on the way (error %v)", rows, err)
		}
		if err := CrossCheck(file.Bytes()); err != nil {
			t.Errorf("%d rows: %v", rows, err)
		}
		part, err := ReadColumns(bytes.NewReader(file.Bytes()), []int{3})
		if err != nil || len(part.Columns) != 1 || part.Columns[0].Hash() != want.Columns[3].Hash() {
			t.Errorf("%d rows: reading one column failed (error %v)", rows, err)
		}
	}
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(p), nil
}

func TestEveryWriteErrorIsReported(t *testing.T) {
	var whole bytes.Buffer
	if err := Write(&whole, sample(20)); err != nil {
		t.Fatal(err)
	}
	for room := whole.Len() - 1; room >= 0; room -= 37 {
		if err := Write(&fullDisk{room}, sample(20)); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("with room for %d bytes: got %v", room, err)
		}
	}
}

func TestTruncatedFileIsAnError(t *testing.T) {
	var whole bytes.Buffer
	if err := Write(&whole, sample(20)); err != nil {
		t.Fatal(err)
	}
	for size := 0; size < whole.Len(); size += 41 {
		if CrossCheck(whole.Bytes()[:size]) == nil {
			t.Fatalf("the first %d bytes passed as a table", size)
		}
	}
}
