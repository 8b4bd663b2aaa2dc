package sheet

import (
	"fmt"
	"iter"
	"strings"

	"understory/internal/fault"
)

// maxColumns is the most cells that a row may have.
const maxColumns = 1 << 20

// Split yields the rows of delimited text. Quoting follows RFC 4180, but a
// quote inside a cell is an ordinary letter. The delimiter ' ' stands for any
// run of spaces and tabs.
func Split(content string, delimiter byte) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		s := splitter{rest: content, delimiter: delimiter, line: 1}
		for s.rest != "" {
			row, err := s.next()
			if err != nil {
				yield(row, err)
				return
			}
			if len(row.Filled()) > 0 && !yield(row, nil) {
				return
			}
		}
	}
}

type splitter struct {
	rest      string
	delimiter byte
	line      int
	cells     []string
}

func (s *splitter) next() (Row, error) {
	first := s.line
	s.cells = s.cells[:0]
	line, rest, _ := strings.Cut(s.rest, "\n")
	if s.delimiter != ' ' && len(line) < maxColumns && strings.IndexByte(line, '"') < 0 {
		s.splitPlain(line)
		s.rest = rest
	} else if err := s.splitQuoted(); err != nil {
		return Row{}, err.At(fault.Place{Line: s.line, Column: len(s.cells) + 1})
	}
	s.line++
	return Row{first, s.cells}, nil
}

func (s *splitter) splitPlain(line string) {
	cells, delimiter, start := s.cells, s.delimiter, 0
	for i := range len(line) {
		if line[i] == delimiter {
			cells = append(cells, trim(line[start:i]))
			start = i + 1
		}
	}
	s.cells = append(cells, trim(line[start:]))
}

func trim(cell string) string {
	if cell == "" || cell[0]-'!' < 94 && cell[len(cell)-1]-'!' < 94 {
		return cell
	}
	return strings.TrimSpace(cell)
}

func (s *splitter) splitQuoted() *fault.Error {
	padding := " \t"
	if s.delimiter == '\t' {
		padding = " "
	}
	for len(s.cells) < maxColumns {
		s.rest = strings.TrimLeft(s.rest, padding)
		if s.delimiter == ' ' && (s.rest == "" || s.rest[0] == '\n') {
			s.rest = strings.TrimPrefix(s.rest, "\n")
			return nil
		}
		cell, err := s.cell()
		if err != nil {
			return err
		}
		s.cells = append(s.cells, trim(unguard(cell)))
		if s.rest == "" {
			return nil
		}
		end := s.rest[0]
		s.rest = s.rest[1:]
		if end == '\n' {
			return nil
		}
	}
	return fault.New("the row has more than the limit of %d cells", maxColumns).Fix("check the delimiter, or keep fewer columns")
}

// unguard unwraps ="007", with which programs keep a spreadsheet from reading text as a number or a date.
func unguard(cell string) string {
	if len(cell) >= len(`=""`) && strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3 {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// cell consumes one cell, up to its delimiter.
func (s *splitter) cell() (string, *fault.Error) {
	if strings.HasPrefix(s.rest, `"`) {
		closing := closingQuote(s.rest)
		end := s.cellEnd(closing + 1)
		inside := s.rest[1:max(closing, 1)]
		switch {
		case closing > 0 && strings.TrimSpace(s.rest[closing+1:end]) == "":
			s.line += strings.Count(inside, "\n")
			s.rest = s.rest[end:]
			return strings.ReplaceAll(inside, `""`, `"`), nil
		case closing < 0 || strings.Contains(inside, "\n"):
			return "", fault.New("a quotation mark opens this cell and is never closed").Fix("close it, or remove it")
		}
	}
	end := s.cellEnd(0)
	cell := s.rest[:end]
	s.rest = s.rest[end:]
	return cell, nil
}

func (s *splitter) cellEnd(from int) int {
	for i := from; i < len(s.rest); i++ {
		if c := s.rest[i]; c == s.delimiter || c == '\n' || c == '\t' && s.delimiter == ' ' {
			return i
		}
	}
	return len(s.rest)
}

// closingQuote finds the quote that matches the one at the start of s, or -1.
func closingQuote(s string) int {
	for i := 1; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if i+1 == len(s) || s[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

// declaredDelimiter reads and blanks Excel's first line "sep=;".
func declaredDelimiter(content string) (body string, delimiter byte) {
	line, _, _ := strings.Cut(content, "\n")
	if bare := strings.Trim(line, `" `); len(bare) == len("sep=;") && strings.EqualFold(bare[:4], "sep=") {
		return content[len(line):], bare[4]
	}
	return content, 0
}

// detectDelimiter picks the one that cuts most rows into the same number of
// cells. A comma loses ties, since it also occurs in numbers and names.
func detectDelimiter(content string) byte {
	best, most := byte(','), 0
	for _, delimiter := range []byte("\t;|, ") {
		rows := head(Split(content, delimiter), sampleRows)
		width, agreeing := commonest(rows, func(row Row) int { return len(row.Cells) })
		if delimiter == '\t' && width > 1 {
			agreeing = countRows(rows, func(row Row) bool { return len(row.Cells) > 1 }) // editors strip trailing tabs
		}
		if delimiter == '|' && len(rows) > 0 && len(rows[0].Cells) == 1 {
			agreeing-- // phased calls such as 0|1 have bars that their header lacks
		}
		if width > 1 && agreeing > most && (delimiter != ' ' || most == 0 && len(rows[0].Cells) > 1) {
			best, most = delimiter, agreeing
		}
	}
	return best
}

// commonest gives the commonest value of a measure, the larger of tied ones, and its count.
func commonest(rows []Row, measure func(Row) int) (value, count int) {
	counts := map[int]int{}
	for _, row := range rows {
		v := measure(row)
		counts[v]++
		if counts[v] > count || counts[v] == count && v > value {
			value, count = v, counts[v]
		}
	}
	return value, count
}

func countRows(rows []Row, matches func(Row) bool) int {
	n := 0
	for _, row := range rows {
		if matches(row) {
			n++
		}
	}
	return n
}

func delimiterName(delimiter byte) string {
	if name, ok := map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "bar", ' ': "space"}[delimiter]; ok {
		return name
	}
	return fmt.Sprintf("%q", delimiter)
}
