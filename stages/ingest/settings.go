package ingest

import (
	"strings"

	"understory/formats/sheet"
	"understory/internal/fault"
	"understory/internal/projection"
	"understory/stages/stage"
)

// The values of `as`.
const (
	asSites       = "sites"
	asIndividuals = "individuals"
	asEvents      = "events"
	asTable       = "table"
	asRaster      = "raster"
	asPolygons    = "polygons"
)

type settings struct {
	source
	As        string `json:"as" required:"" choices:"sites,individuals,events,table,raster,polygons" doc:"What the file holds. Genotypes are looked for among individuals; a table's ids may repeat."`
	Units     units  `json:"units" doc:"The unit of the coordinates, such as km or degrees (m unless the file says); or units by column, as in {x: km, dbh: cm}."`
	CRS       string `json:"crs" doc:"The file's own coordinate system, as EPSG:n, if it differs from the workflow's and the file does not say."`
	ConvertTo string `json:"convert_to" choices:"mm,cm,m,km,ft,mi,nmi" doc:"The unit to convert the coordinates to."`
	Join      []join `json:"join" doc:"Further files whose columns are added, matched by id."`
	Band      int    `json:"band" min:"1" doc:"The band to read, in a GeoTIFF with several."`

	Extract map[string]stage.Path `json:"extract,omitempty" doc:"New columns that take each row's value from a raster, as in {elevation: dem.tif}."`
}

// source says how to read one file.
type source struct {
	File    stage.Path                   `json:"file" required:"" short:"" doc:"The file, which may be gzipped."`
	Format  string                       `json:"format" choices:"auto,table,csv,tsv,xlsx,parquet,arrow,genalex,genepop,structure,fstat,genetix,spagedi,vcf,ascii,asc,geotiff,geojson,wkt,shapefile" doc:"The format, if its content is not recognised."`
	Columns map[string]string            `json:"columns" doc:"Which of the file's columns is id, x, y or time, or any other new name, as in {id: Tag, x: Easting}. A+B joins two columns, and {id: none} does without ids."`
	Missing missing                      `json:"missing" doc:"Further codes for a missing value, matched as whole cells; or codes by column, as in {depth: -999}."`
	Keep    map[string][]string          `json:"keep" doc:"Read only rows with one of these values in each column named, as in {stage: adult, dbh: '>= 10'}."`
	Drop    map[string][]string          `json:"drop" doc:"Leave out rows with one of these values in any column named."`
	Ignore  []string                     `json:"ignore" doc:"Columns or loci to leave out: names, patterns such as Trap*, or runs such as L1..L4."`
	Loci    []string                     `json:"loci" doc:"The columns of a table that are loci, written as for ignore, or none. By default they are recognised."`
	Haploid []string                     `json:"haploid" doc:"The columns of a table that are haploid loci."`
	Recode  map[string]map[string]string `json:"recode" doc:"Alleles to rename, by locus or for '*', as in {Ob10: {147: 148}}."`

	Sheet          string `json:"sheet" doc:"The sheet of a workbook."`
	Header         int    `json:"header" min:"1" max:"1000000" doc:"The line that names the columns, if it is not found."`
	Delimiter      string `json:"delimiter" doc:"What separates cells, if it is not recognised: comma, semicolon, tab, space or any one character."`
	Decimal        string `json:"decimal" choices:"point,comma" doc:"The decimal mark, where numbers such as 1,234 leave it open."`
	Dates          string `json:"dates" choices:"ymd,dmy,mdy" doc:"The order of year, month and day, where dates such as 01/02/2024 leave it open."`
	Encoding       string `json:"encoding" doc:"The code page of text that is neither Unicode nor Windows-1252, such as windows-1251 or gbk."`
	LeadingColumns *int   `json:"leading_columns" min:"0" doc:"How many columns of a STRUCTURE file lie between the label and the first locus."`
}

type join struct {
	source
	By        string `json:"by" doc:"The column to match, which both files must have; id by default."`
	Unmatched string `json:"unmatched" choices:"keep,drop,refuse" doc:"What to do with rows that this file lacks: keep them with missing values (the default), drop them, or stop."`
}

type units struct {
	Coordinates string            `json:"coordinates" short:"" doc:"The unit of x and y."`
	ByColumn    map[string]string `json:"by_column" short:"" doc:"The unit of each column named."`
}

type missing struct {
	Codes    []string            `json:"codes" short:"" doc:"Codes for every column."`
	ByColumn map[string][]string `json:"by_column" short:"" doc:"Codes for each column named."`
}

func (s *settings) validate() error {
	if s.CRS = strings.ToUpper(strings.ReplaceAll(s.CRS, " ", "")); s.CRS == "LOCAL" {
		s.CRS = projection.Local
	} else if s.CRS != "" && projection.Code(s.CRS) == 0 {
		return fault.New("crs cannot be %q", s.CRS).Setting("crs").Fix("write a code such as EPSG:4326")
	}
	for _, j := range s.Join {
		if _, err := j.sheetOptions(); err != nil {
			return underKey(err, "join")
		}
	}
	if _, err := s.sheetOptions(); err != nil {
		return err
	}
	hasRows := s.As != asRaster && s.As != asPolygons
	for _, key := range []struct {
		name         string
		given, taken bool
	}{
		{"band", s.Band > 0, s.As == asRaster || s.Extract != nil}, {"extract", s.Extract != nil, hasRows},
		{"join", s.Join != nil, hasRows}, {"columns", s.Columns != nil, hasRows},
		{"keep", s.Keep != nil, hasRows}, {"drop", s.Drop != nil, hasRows}, {"ignore", s.Ignore != nil, hasRows},
		{"loci", s.Loci != nil, hasRows}, {"haploid", s.Haploid != nil, hasRows}, {"recode", s.Recode != nil, hasRows},
	} {
		if key.given && !key.taken {
			return fault.New("%s has no meaning with `as: %s`", key.name, s.As).Setting(key.name).Fix("remove it")
		}
	}
	return nil
}

func (s source) sheetOptions() (sheet.Options, error) {
	options := sheet.Options{Encoding: s.Encoding, Sheet: s.Sheet, Header: s.Header, Decimal: map[string]byte{"point": '.', "comma": ','}[s.Decimal]}
	named := map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": ' ', "bar": '|'}
	switch delimiter, known := named[strings.ToLower(s.Delimiter)]; {
	case known:
		options.Delimiter = delimiter
	case len(s.Delimiter) == 1 && s.Delimiter != `"`:
		options.Delimiter = s.Delimiter[0]
	case s.Delimiter != "":
		return options, fault.New("delimiter cannot be %q", s.Delimiter).Setting("delimiter").Fix("write comma, semicolon, tab, space or one character")
	}
	return options, nil
}

// underKey moves a mistake in a joined file's settings to the key that holds them.
func underKey(err error, key string) error {
	if mistake := fault.As(err); mistake != nil && mistake.Key != "" {
		mistake.Key = key
	}
	return err
}
