// Package fault describes mistakes in a user's input: where each is, what is
// wrong, and what to do. The command exits with code 2 on any of them.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Place is a position in a user's file. Zero fields are unknown.
type Place struct {
	File   string
	Line   int    // from 1
	Column int    // from 1: a character in a workflow, a field in a table
	Field  string // the column's heading, in a table
}

// String gives "file:line:column", as editors read it.
func (p Place) String() string {
	var b strings.Builder
	b.WriteString(p.File)
	if p.Line > 0 {
		fmt.Fprintf(&b, ":%d", p.Line)
		if p.Column > 0 {
			fmt.Fprintf(&b, ":%d", p.Column)
		}
	}
	if p.Field != "" {
		fmt.Fprintf(&b, " (column %q)", p.Field)
	}
	return strings.TrimSpace(b.String())
}

// Error is one mistake. Code that cannot know the Place names the setting
// (Key) or the cell (Input, Row) instead, and the workflow layer finds it.
type Error struct {
	Place   Place
	Problem string
	Remedy  string

	Key   string // a dotted path under a stage's settings, such as "grid.cell"
	Input string // the role of an input table, such as "juveniles"
	Row   int    // from 0, in that table; negative for the table as a whole
}

// New starts an Error; chain Fix and one of At, Setting or Cell onto it.
func New(format string, args ...any) *Error {
	return &Error{Problem: fmt.Sprintf(format, args...), Row: -1}
}

// Fix says what the user should do.
func (e *Error) Fix(format string, args ...any) *Error {
	e.Remedy = fmt.Sprintf(format, args...)
	return e
}

// At puts the mistake in a file.
func (e *Error) At(p Place) *Error {
	e.Place = p
	return e
}

// Setting puts the mistake at a key of the stage being planned or run.
func (e *Error) Setting(key string) *Error {
	e.Key = key
	return e
}

// Cell puts the mistake in an input table. Row may be negative and column empty.
func (e *Error) Cell(input string, row int, column string) *Error {
	e.Input, e.Row, e.Place.Field = input, row, column
	return e
}

func (e *Error) Error() string {
	message := e.Problem
	switch {
	case e.Place.File != "":
		message = e.Place.String() + ": " + message
	case e.Input != "" && e.Row >= 0:
		message = fmt.Sprintf("%s, row %d: %s", e.Input, e.Row+1, message)
	case e.Key != "":
		message = e.Key + ": " + message
	}
	if e.Remedy != "" {
		message += "\n  To fix: " + e.Remedy
	}
	return message
}

// As returns the input mistake inside err, or nil if there is none.
func As(err error) *Error {
	mistake, _ := errors.AsType[*Error](err)
	return mistake
}
