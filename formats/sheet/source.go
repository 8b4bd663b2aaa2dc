// Package sheet reads tables as people and spreadsheets save them. A Source
// yields a file's rows of cells; a Frame is the table found among those rows,
// still as text, with the place of every cell; Numbers and Dates interpret it.
package sheet

import (
	"bytes"
	"iter"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
)

// Options settle what a file leaves ambiguous. Zero values mean detection.
type Options struct {
	Encoding  string
	Delimiter byte   // ' ' stands for any run of spaces and tabs
	Decimal   byte   // '.' or ','
	Sheet     string // in a workbook
	Header    int    // the line that names the columns
}

// Row is a line with at least one filled cell. Cells are trimmed.
type Row struct {
	Line  int
	Cells []string
}

// Filled is the cells less the empty ones at the end.
func (r Row) Filled() []string {
	cells := r.Cells
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// Source is an opened file.
type Source struct {
	File   string
	Format string // for people, such as "comma-separated text"
	Text   string // the whole content, if the file is text
	// Rows may be ranged over many times. Each row overwrites the Cells of the last.
	Rows  iter.Seq2[Row, error]
	Notes *text.Notes

	options   Options
	delimiter byte // 0 unless the file is text
	units     []string
	crs       string
}

// Open recognises text and xlsx by their content.
func Open(file string, data []byte, options Options, notes *text.Notes) (*Source, error) {
	s := &Source{File: file, Notes: notes, options: options}
	var err error
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		err = s.openWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = fault.New("this is an old .xls workbook, or one with a password").Fix("save it as .xlsx without a password, or as CSV")
	case options.Sheet != "":
		err = fault.New("the file is not a workbook, so it has no sheets").Fix("remove `sheet`").Setting("sheet")
	default:
		err = s.openText(data)
	}
	return s, text.InFile(err, file)
}

func (s *Source) openText(data []byte) (err error) {
	if s.Text, err = s.Notes.Decode(data, s.options.Encoding); err != nil {
		return err
	}
	if strings.TrimSpace(s.Text) == "" {
		return fault.New("the file is empty").Fix("export or copy it again")
	}
	body, declared := declaredDelimiter(s.Text)
	switch {
	case s.options.Delimiter != 0:
		s.delimiter = s.options.Delimiter
	case declared != 0:
		s.delimiter = declared
	default:
		s.delimiter = detectDelimiter(body)
	}
	s.Format = delimiterName(s.delimiter) + "-separated text"
	s.Rows = Split(body, s.delimiter)
	return nil
}

// FromTable presents a typed table, such as a Parquet file's, as rows. Its
// names count as line 1.
func FromTable(file, format string, t *table.Table, notes *text.Notes) *Source {
	s := &Source{File: file, Format: format, Notes: notes, options: Options{Header: 1}, crs: t.CRS}
	for _, c := range t.Columns {
		s.units = append(s.units, c.Unit)
	}
	s.Rows = func(yield func(Row, error) bool) {
		row := Row{Line: 1, Cells: t.Names()}
		for i := 0; ; i++ {
			if len(row.Filled()) > 0 && !yield(row, nil) || i == t.Rows() {
				return
			}
			row.Line++
			for k, c := range t.Columns {
				row.Cells[k] = strings.TrimSpace(c.Text(i))
			}
		}
	}
	return s
}

// Head copies the first n rows, or those before an error.
func (s *Source) Head(n int) []Row { return head(s.Rows, n) }

func head(rows iter.Seq2[Row, error], n int) []Row {
	const enoughCells = 1 << 20
	var first []Row
	cells := 0
	for row, err := range rows {
		if err != nil || len(first) == n || cells > enoughCells && len(first) > 3 {
			break
		}
		first = append(first, Row{row.Line, slices.Clone(row.Cells)})
		cells += len(row.Cells)
	}
	return first
}

// Key is the form in which column names are compared: lower case, and without
// spaces or the punctuation that programs put in their place.
func Key(name string) string {
	return strings.Map(func(letter rune) rune {
		if strings.ContainsRune(" _.-#\u00a0\n", letter) {
			return -1
		}
		return letter
	}, strings.ToLower(name))
}
