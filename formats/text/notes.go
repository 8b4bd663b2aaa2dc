package text

import "fmt"

// Note tells the user something that a reader understood or assumed.
type Note struct {
	Warning bool // a wrong assumption here would change results
	Text    string
}

// Notes collects them in order.
type Notes []Note

// Say records something understood.
func (n *Notes) Say(format string, args ...any) {
	*n = append(*n, Note{Text: fmt.Sprintf(format, args...)})
}

// Warn records something that the user should confirm.
func (n *Notes) Warn(format string, args ...any) {
	*n = append(*n, Note{Warning: true, Text: fmt.Sprintf(format, args...)})
}

// Decode reads data in the named encoding or, if there is no name, as the
// package's Decode does, and records a guessed code page.
func (n *Notes) Decode(data []byte, encoding string) (string, error) {
	if encoding != "" {
		return DecodeAs(data, encoding)
	}
	content, line, err := Decode(data)
	if line > 0 {
		n.Warn("line %d is not UTF-8, so the encoding was taken to be Windows-1252; if names look wrong, set `encoding`", line)
	}
	return content, err
}
