// Package text turns users' files into clean UTF-8, and holds what all their
// readers share: limits on size, and notes on what was assumed.
package text

import (
	"bytes"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"understory/internal/fault"
)

// Decode returns data as composed UTF-8 with "\n" line ends, less any
// byte-order mark or enclosing code fence; lines keep their numbers. It
// recognises UTF-8, UTF-16 and UTF-32. Any other byte is read as Windows-1252,
// and guessedLine is then the first line that holds one.
//
// The result may share memory with data, which must not change afterwards.
func Decode(data []byte) (content string, guessedLine int, err error) {
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", 0, fault.New("the text is damaged: %v", err).Fix("save it again as UTF-8")
		}
	}
	if at := bytes.IndexByte(data, 0); at >= 0 {
		if line := bytes.Count(data[:at], []byte("\n")); line > 0 && utf8.Valid(data[:at]) {
			return "", 0, fault.New("the text holds a NUL character, a sign of damage").At(fault.Place{Line: line + 1}).Fix("remove it, or export the file again")
		}
		return "", 0, fault.New("this is not a text file, nor any binary format that can be read here").
			Fix("save it as CSV or xlsx; docs/input.md lists the formats")
	}
	content = unixLines(unsafe.String(unsafe.SliceData(data), len(data))) // files may be gigabytes long
	if !isASCII(content) {
		if !utf8.ValidString(content) {
			content, guessedLine = fromWindows(content)
		}
		content = norm.NFC.String(strings.ReplaceAll(content, "\ufeff", ""))
	}
	return unfence(strings.TrimRight(content, "\x1a")), guessedLine, nil
}

// DecodeAs is Decode for a named code page, such as "windows-1251" or "gbk".
// A file that marks itself as Unicode is read as such.
func DecodeAs(data []byte, name string) (string, error) {
	page, err := codePage(name)
	if err != nil {
		return "", err
	}
	if wideEncoding(data) == nil && !bytes.HasPrefix(data, []byte("\ufeff")) {
		data, err = page.NewDecoder().Bytes(data)
		if at := bytes.IndexRune(data, utf8.RuneError); err != nil || at >= 0 {
			return "", fault.New("the text is not valid %s", name).Fix("correct `encoding`, or save the file as UTF-8").
				At(fault.Place{Line: 1 + bytes.Count(data[:max(at, 0)], []byte("\n"))})
		}
	}
	content, _, err := Decode(data)
	return content, err
}

func codePage(name string) (encoding.Encoding, error) {
	aliases := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1", "macroman": "mac"}
	label := strings.ToLower(name)
	if alias, ok := aliases[label]; ok {
		label = alias
	}
	if label == "cp850" {
		return charmap.CodePage850, nil
	}
	page, err := htmlindex.Get(label)
	if err != nil {
		return nil, fault.New("unknown encoding %q", name).Setting("encoding").
			Fix("use a name such as utf-8, windows-1252, windows-1251, macintosh, gbk or shift_jis")
	}
	return page, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and unmarked UTF-16
// by the zero byte that accompanies each ASCII letter.
func wideEncoding(data []byte) encoding.Encoding {
	switch head := string(data[:min(len(data), 4)]); {
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe"), strings.HasPrefix(head, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	var zeros [2]int
	sample := data[:min(len(data), 512)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[0] == 0 && zeros[1] > len(sample)/3:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[1] == 0 && zeros[0] > len(sample)/3:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func unixLines(s string) string {
	if strings.IndexByte(s, '\r') < 0 {
		return s
	}
	var out strings.Builder
	out.Grow(len(s))
	for {
		line, rest, found := strings.Cut(s, "\r")
		out.WriteString(line)
		if !found {
			return out.String()
		}
		out.WriteByte('\n')
		s = strings.TrimPrefix(rest, "\n")
	}
}

func isASCII(s string) bool {
	var bits byte
	for ; len(s) >= 8; s = s[8:] {
		bits |= s[0] | s[1] | s[2] | s[3] | s[4] | s[5] | s[6] | s[7]
	}
	for i := range len(s) {
		bits |= s[i]
	}
	return bits < utf8.RuneSelf
}

// fromWindows keeps valid UTF-8 sequences, since edited files often mix the two.
func fromWindows(s string) (decoded string, firstLine int) {
	var out strings.Builder
	out.Grow(len(s))
	for i := 0; i < len(s); {
		letter, size := utf8.DecodeRuneInString(s[i:])
		if letter == utf8.RuneError && size == 1 {
			letter = charmap.Windows1252.DecodeByte(s[i])
			if firstLine == 0 {
				firstLine = 1 + strings.Count(s[:i], "\n")
			}
		}
		out.WriteRune(letter)
		i += size
	}
	return out.String(), firstLine
}

// unfence blanks the ``` lines around text copied from a web page.
func unfence(s string) string {
	body, closed := strings.CutSuffix(strings.TrimRight(s, " \n"), "```")
	opening := strings.TrimLeft(body, "\n")
	end := strings.IndexByte(opening, '\n')
	if !closed || !strings.HasPrefix(opening, "```") || end < 0 {
		return s
	}
	return body[:len(body)-len(opening)] + opening[end:]
}
