package parquet

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"understory/formats/table"
	"understory/internal/fault"
)

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func spellColumns(t *table.Table) string {
	var b strings.Builder
	for _, c := range t.Columns {
		fmt.Fprintf(&b, "%s%s:", c.Name, c.Unit)
		for row := range c.Len() {
			b.WriteString(" " + c.Text(row))
		}
		b.WriteString("\n")
	}
	return b.String()
}

func TestOurFilesRoundTripAsForeign(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		n := r.IntN(300)
		floats, ints, texts := make([]float64, n), make([]int64, n), make([]string, n)
		for row := range n {
			floats[row], ints[row], texts[row] = math.Log(r.NormFloat64()+1), r.Int64()-r.Int64(), strings.Repeat("é", r.IntN(3))
		}
		want := table.New(table.Floats("x", floats).In("km"), table.Ints("n", ints), table.Texts("word", texts))
		want.CRS = "EPSG:2154"
		var stored, exchanged bytes.Buffer
		succeed(t, Write(&stored, want))
		succeed(t, WriteIPC(&exchanged, want))
		for _, data := range [][]byte{stored.Bytes(), exchanged.Bytes()} {
			got, err := ReadForeign(data)
			if succeed(t, err); spellColumns(got.Table) != spellColumns(want) || got.CRS != want.CRS {
				t.Fatalf("%s changed the table", got.Format)
			}
		}
	}
}

// othersFiles holds two batches of the types that R and Python write, as Parquet and as an IPC stream.
func othersFiles(t testing.TB, codec compress.Compression, option ipc.Option) [][]byte {
	layout := arrow.NewSchema([]arrow.Field{
		{Name: "required", Type: arrow.PrimitiveTypes.Int16},
		{Name: "unsigned", Type: arrow.PrimitiveTypes.Uint32, Nullable: true},
		{Name: "single", Type: arrow.PrimitiveTypes.Float32, Nullable: true},
		{Name: "list", Type: arrow.ListOf(arrow.PrimitiveTypes.Int8), Nullable: true},
		{Name: "factor", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}, Nullable: true},
		{Name: "flag", Type: arrow.FixedWidthTypes.Boolean, Nullable: true},
		{Name: "decimal", Type: &arrow.Decimal128Type{Precision: 20, Scale: 2}, Nullable: true},
		{Name: "day", Type: arrow.FixedWidthTypes.Date32, Nullable: true},
		{Name: "moment", Type: arrow.FixedWidthTypes.Timestamp_ms, Nullable: true},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, layout, strings.NewReader(`[{"required": -7}, {"required": 0,
		"unsigned": 4000000000, "single": 0.1, "list": [1], "factor": "oak", "flag": true, "decimal": "-12.34", "day": "1969-03-25", "moment": "2024-03-25 10:11:12.5"}]`))
	succeed(t, err)
	var streamed bytes.Buffer
	stream := ipc.NewWriter(&streamed, ipc.WithSchema(layout), option)
	for range 2 {
		succeed(t, stream.Write(record))
	}
	succeed(t, stream.Close())
	return [][]byte{othersParquet(t, parquet.WithCompression(codec)), streamed.Bytes()}
}

// othersParquet has dictionaries and statistics, which our own files avoid.
func othersParquet(t testing.TB, options ...parquet.WriterProperty) []byte {
	repetition, types := parquet.Repetitions, parquet.Types
	node := func(name string, r parquet.Repetition, logical schema.LogicalType, physical parquet.Type) schema.Node {
		return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(name, r, logical, physical, -1, -1))
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", repetition.Required, schema.FieldList{
		node("required", repetition.Required, schema.NewIntLogicalType(16, true), types.Int32),
		node("unsigned", repetition.Optional, schema.NewIntLogicalType(32, false), types.Int32),
		schema.NewFloat32Node("single", repetition.Optional, -1),
		schema.NewInt32Node("list", repetition.Repeated, -1),
		node("factor", repetition.Optional, schema.StringLogicalType{}, types.ByteArray),
		schema.NewBooleanNode("flag", repetition.Optional, -1),
		node("decimal", repetition.Optional, schema.NewDecimalLogicalType(20, 2), types.ByteArray),
		node("day", repetition.Optional, schema.DateLogicalType{}, types.Int32),
		node("moment", repetition.Optional, schema.NewTimestampLogicalType(true, schema.TimeUnitMillis), types.Int64),
	}, -1))
	var stored bytes.Buffer
	writer := file.NewParquetWriter(&stored, root, file.WithWriterProps(parquet.NewWriterProperties(options...)))
	for range 2 {
		group := writer.AppendRowGroup()
		writeNext(t, group, int32(-7), 0)
		writeNext(t, group, int32(4_000_000_000-1<<32))
		writeNext(t, group, float32(0.1))
		writeNext(t, group, int32(1))
		writeNext(t, group, parquet.ByteArray("oak"))
		writeNext(t, group, true)
		writeNext(t, group, parquet.ByteArray{0xfb, 0x2e})
		writeNext(t, group, int32(-282))
		writeNext(t, group, int64(1711361472500))
	}
	succeed(t, writer.Close())
	return stored.Bytes()
}

// writeNext fills two rows, of which the first is null unless the column is required.
func writeNext[T any](t testing.TB, group file.SerialRowGroupWriter, values ...T) {
	chunk, err := group.NextColumn()
	succeed(t, err)
	_, err = chunk.(batchWriter[T]).WriteBatch(values, []int16{0, 1}, []int16{0, 0})
	succeed(t, err)
}

func deltaParquet(t testing.TB) []byte {
	return othersParquet(t, parquet.WithDictionaryDefault(false), parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithEncodingFor("required", parquet.Encodings.DeltaBinaryPacked), parquet.WithEncodingFor("factor", parquet.Encodings.DeltaByteArray),
		parquet.WithEncodingFor("decimal", parquet.Encodings.DeltaLengthByteArray))
}

func TestOtherProgramsTypes(t *testing.T) {
	const want = `required: -7 0 -7 0
unsigned:  4000000000  4000000000
single:  0.1  0.1
factor:  oak  oak
flag:  TRUE  TRUE
decimal:  -1234e-2  -1234e-2
day:  1969-03-25  1969-03-25
moment:  2024-03-25T10:11:12.5  2024-03-25T10:11:12.5
`
	all := append(othersFiles(t, compress.Codecs.Zstd, ipc.WithZstd()), othersFiles(t, compress.Codecs.Gzip, ipc.WithLZ4())...)
	for _, data := range append(all, deltaParquet(t), othersParquet(t, parquet.WithDataPageVersion(parquet.DataPageV2), parquet.WithDictionaryDefault(false))) {
		got, err := ReadForeign(data)
		if succeed(t, err); spellColumns(got.Table) != want || fmt.Sprint(got.Skipped) != "[list]" {
			t.Errorf("%s, less %v:\n%s", got.Format, got.Skipped, spellColumns(got.Table))
		}
		if _, err := ReadForeign(data[:len(data)-20]); fault.As(err) == nil {
			t.Errorf("%s cut short: %v", got.Format, err)
		}
	}
}

func TestExpansionIsLimited(t *testing.T) {
	layout := arrow.NewSchema([]arrow.Field{{Name: "nothing", Type: arrow.Null, Nullable: true}}, nil)
	var small bytes.Buffer
	stream := ipc.NewWriter(&small, ipc.WithSchema(layout))
	succeed(t, stream.Write(array.NewRecord(layout, []arrow.Array{array.NewNull(1e9)}, 1e9)))
	if _, err := ReadForeign(small.Bytes()); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("a billion rows in %d bytes: %v", small.Len(), err)
	}
}

func TestDamageNeitherHangsNorReservesMemory(t *testing.T) {
	r, whole := rand.New(rand.NewPCG(2, 2)), othersFiles(t, compress.Codecs.Uncompressed, ipc.WithDictionaryDeltas(false))
	whole = append(whole, deltaParquet(t))
	for i := range 1500 {
		data := bytes.Clone(whole[i%len(whole)])
		copy(data[r.IntN(len(data)):], "\xfc\xff\xff\xff\x1f"[r.IntN(2):]) // a huge length, in Thrift or in Arrow
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := ReadForeign(data)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 100<<20 {
			t.Fatalf("case %d reserved %d MiB: %v", i, (after.TotalAlloc-before.TotalAlloc)>>20, err)
		}
	}
}

func FuzzForeign(f *testing.F) {
	for _, data := range othersFiles(f, compress.Codecs.Uncompressed, ipc.WithDictionaryDeltas(false)) {
		f.Add(data)
	}
	var stored, exchanged bytes.Buffer
	small := table.New(table.Floats("x", []float64{1, math.NaN()}), table.Texts("id", []string{"a", "b"}))
	succeed(f, Write(&stored, small))
	succeed(f, WriteIPC(&exchanged, small))
	f.Add(stored.Bytes())
	f.Add(deltaParquet(f))
	f.Add(othersParquet(f, parquet.WithDataPageVersion(parquet.DataPageV2), parquet.WithDictionaryDefault(false)))
	f.Add(exchanged.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := readWithin(&budget{whole: 1 << 20, piece: 1 << 20}, data) // filling the real budget only slows the search
		if err != nil && fault.As(err) == nil {
			t.Fatalf("not an input mistake: %v", err)
		}
		for k := 0; got != nil && k < len(got.Columns); k++ {
			if got.Columns[k].Len() != got.Rows() {
				t.Fatalf("column %d has %d of %d rows", k, got.Columns[k].Len(), got.Rows())
			}
		}
	})
}
