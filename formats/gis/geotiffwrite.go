package gis

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/xml"
	"io"
	"maps"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

// Band is one layer of a raster to be written, in the order of its grid, with NaN for no data.
type Band struct {
	Name, Unit string
	Values     []float64
}

// WriteGeoTIFF writes deflated 64-bit floats, with NaN as the no-data value.
// Unit is that of the grid's coordinates, and matters only in a local system.
func WriteGeoTIFF(w io.Writer, grid geom.Grid, crs, unit string, bands []Band) error {
	const stripBytes = 1 << 16
	if len(bands) == 0 || len(bands) > math.MaxUint16 || projection.Code(crs) >= userDefined {
		return fault.New("a GeoTIFF cannot hold %d bands in %s", len(bands), crs).Fix("select fewer, or export to GeoParquet")
	}
	file := bytes.NewBuffer([]byte("II*\x00\x00\x00\x00\x00"))
	stripRows := min(grid.Rows, max(1, stripBytes/(8*grid.Cols)))
	var offsets, lengths []uint32
	var metadata gdalMetadata
	packer := zlib.NewWriter(file)
	for i, band := range bands {
		metadata.Items = append(metadata.Items, gdalItem{"DESCRIPTION", i, "description", xmlText(band.Name)}, gdalItem{"UNITTYPE", i, "unittype", xmlText(band.Unit)})
		values := slices.Clone(band.Values)
		flipRows(values, grid.Cols)
		for strip := range slices.Chunk(values, stripRows*grid.Cols) {
			start := file.Len()
			packer.Reset(file)
			_, _ = packer.Write(encode(strip)) // a buffer takes everything
			_ = packer.Close()
			offsets, lengths = append(offsets, uint32(start)), append(lengths, uint32(file.Len()-start))
		}
	}
	described, err := xml.Marshal(metadata)
	if err != nil {
		return err
	}
	tags := map[int]tagValues{
		tagWidth: longs(uint32(grid.Cols)), tagHeight: longs(uint32(grid.Rows)), tagRowsPerStrip: longs(uint32(stripRows)),
		tagStripOffsets: longs(offsets...), tagStripBytes: longs(lengths...),
		tagCompression: shorts(deflated), tagPhotometric: shorts(1), tagPlanar: shorts(uint16(min(len(bands), 2))), tagSamples: shorts(uint16(len(bands))),
		tagBits: shorts(slices.Repeat([]uint16{64}, len(bands))...), tagSampleFormat: shorts(slices.Repeat([]uint16{floatSamples}, len(bands))...),
		tagPixelScale: {typeDouble, encode([]float64{grid.CellX, grid.CellY, 0})},
		tagTiepoint:   {typeDouble, encode([]float64{0, 0, 0, grid.X0, grid.Bounds().Max.Y, 0})},
		tagGeoKeys:    geoKeyDirectory(crs, unit),
		tagMetadata:   {typeASCII, append(described, 0)}, tagNoData: {typeASCII, []byte("nan\x00")},
	}
	if len(bands) > 1 {
		tags[tagExtraSamples] = shorts(make([]uint16, len(bands)-1)...)
	}
	if appendDirectory(file, tags); file.Len() > math.MaxUint32 {
		return fault.New("the bands pass a TIFF's limit of 4 GiB").Fix("select fewer")
	}
	_, err = file.WriteTo(w)
	return err
}

// xmlText escapes text, since GDAL unescapes an item's value twice.
func xmlText(text string) string {
	var escaped bytes.Buffer
	_ = xml.EscapeText(&escaped, []byte(text)) // a buffer takes everything
	return escaped.String()
}

func encode[T uint16 | uint32 | float64](values []T) []byte {
	raw, _ := binary.Append(nil, binary.LittleEndian, values) // these types have fixed sizes
	return raw
}

func shorts(values ...uint16) tagValues { return tagValues{typeShort, encode(values)} }
func longs(values ...uint32) tagValues  { return tagValues{typeLong, encode(values)} }

func geoKeyDirectory(crs, unit string) tagValues {
	keys := map[int]int{keyRasterType: pixelIsArea}
	switch code := projection.Code(crs); {
	case projection.Geographic(crs):
		keys[keyModel], keys[keyGeographic] = modelGeographic, code
	case code > 0:
		keys[keyModel], keys[keyProjected] = modelProjected, code
	default:
		for code, name := range linearUnits {
			if name == unit {
				keys[keyLinearUnit] = code
			}
		}
	}
	directory := []uint16{1, 1, 0, uint16(len(keys))}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		directory = append(directory, uint16(key), 0, 1, uint16(keys[key]))
	}
	return shorts(directory...)
}

// appendDirectory writes the values that do not fit in a tag, then the tags, and points the header at them.
func appendDirectory(file *bytes.Buffer, tags map[int]tagValues) {
	align := func() uint32 {
		file.Write(make([]byte, file.Len()%2))
		return uint32(file.Len())
	}
	entries := encode([]uint16{uint16(len(tags))})
	for _, tag := range slices.Sorted(maps.Keys(tags)) {
		v := tags[tag]
		inline := append(slices.Clone(v.raw), 0, 0, 0, 0)[:4]
		if len(v.raw) > len(inline) {
			inline = encode([]uint32{align()})
			file.Write(v.raw)
		}
		entries = slices.Concat(entries, encode([]uint16{uint16(tag), uint16(v.kind)}), encode([]uint32{uint32(len(v.raw) / typeSize[v.kind])}), inline)
	}
	at := align()
	file.Write(append(entries, 0, 0, 0, 0))
	binary.LittleEndian.PutUint32(file.Bytes()[4:], at)
}
