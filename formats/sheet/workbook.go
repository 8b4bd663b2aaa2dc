package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"understory/formats/text"
	"understory/internal/fault"
)

const (
	maxWorkbookCells = 50_000_000
	// Empty cells take no room in the file, but as long to read as filled ones.
	freeGaps, maxGapsPerCell = 1_000_000, 1000
)

// shownAsDate matches how a spreadsheet displays a date, and none of the ways it displays a number.
var shownAsDate = regexp.MustCompile(`(?i)^\d+[-/]\d+|^\d+\.\d\d?\.\d|\d:\d\d|\d年|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

func (s *Source) openWorkbook(data []byte) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library trusts its input
			err = fmt.Errorf("%v", cause)
		}
		if err != nil && fault.As(err) == nil {
			err = fault.New("this zip archive is not a readable xlsx workbook: %v", err).Fix("save it again as .xlsx or CSV, or unzip it")
		}
	}()
	limit := text.MaxExpanded(len(data))
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	name, err := s.chooseSheet(book)
	if err != nil {
		return err
	}
	rows, err := readSheet(book, name, math.MaxInt)
	s.Format = fmt.Sprintf("xlsx, sheet %q", name)
	s.Rows = each(rows)
	return err
}

func each(rows []Row) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	}
}

// chooseSheet takes the first sheet that is not much smaller than the others, as notes are.
func (s *Source) chooseSheet(book *excelize.File) (string, error) {
	names := book.GetSheetList()
	if wanted := s.options.Sheet; wanted != "" {
		at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), wanted) })
		if at < 0 {
			return "", fault.New("the workbook has no sheet %q", wanted).Setting("sheet").Fix("%s", fault.Choose(wanted, names))
		}
		return names[at], nil
	}
	var used []string
	var sizes []int
	for _, name := range names {
		rows, err := readSheet(book, name, sampleRows)
		if fault.As(err) != nil { // any other error means a chart, which has no rows
			return "", err
		}
		size := 0
		for _, row := range rows {
			size += filled(row)
		}
		if size > 0 {
			used, sizes = append(used, name), append(sizes, size)
		}
	}
	if len(used) == 0 {
		return "", fault.New("the workbook has no filled cell").Fix("save it again with its data")
	}
	largest := slices.Max(sizes)
	name := used[slices.IndexFunc(sizes, func(size int) bool { return 3*size >= largest })]
	if len(used) > 1 {
		s.Notes.Warn("of the sheets %s, only %q was read; choose with `sheet`", fault.List(used), name)
	}
	return name, nil
}

// readSheet takes stored values, since displayed ones are rounded. It reads the
// display alongside only to learn which numbers are dates.
func readSheet(book *excelize.File, name string, limit int) (rows []Row, err error) {
	stored, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	shown, err := book.Rows(name)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, stored.Error(), stored.Close(), shown.Close()) }()
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	since1904 := properties.Date1904 != nil && *properties.Date1904
	for line, total, used := 1, 0, 0; len(rows) < limit && line <= excelize.TotalRows && stored.Next() && shown.Next(); line++ {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		display, displayErr := shown.Columns()
		if err = errors.Join(err, displayErr); err != nil {
			return nil, err
		}
		if total += len(cells); total > maxWorkbookCells {
			return nil, fault.New("the sheet spans more than the limit of %d cells", maxWorkbookCells).Fix("save it as CSV")
		}
		if used += filled(Row{Cells: cells}); total-used > freeGaps+maxGapsPerCell*used {
			return nil, fault.New("sheet %q passes the limit of %d empty cells for each filled one", name, maxGapsPerCell).
				At(fault.Place{Line: line, Column: len(cells)}).Fix("delete the cells far to the right of the table")
		}
		for k := range min(len(cells), len(display)) {
			cells[k] = cellText(cells[k], display[k], since1904)
		}
		if row := (Row{line, cells}); len(row.Filled()) > 0 {
			rows = append(rows, Row{line, row.Filled()})
		}
	}
	return rows, nil
}

func cellText(stored, shown string, since1904 bool) string {
	serial, numeric := Number(stored)
	switch {
	case numeric && (shown == "TRUE" || shown == "FALSE"):
		return shown
	case numeric && stored != shown && shownAsDate.MatchString(shown):
		if midnight, err := excelize.ExcelDateToTime(math.Floor(serial), since1904); err == nil && serial >= 1 {
			date := midnight.Add(time.Duration(math.Round((serial-math.Floor(serial))*86400e3)) * time.Millisecond)
			return FormatDate(date)
		}
		return shown
	}
	return norm.NFC.String(strings.TrimSpace(stored))
}
