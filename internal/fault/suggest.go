package fault

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	maxListed   = 12
	maxCompared = 64 // characters; edit distance is quadratic
)

// List quotes names for a message, cutting a long list short.
func List(names []string) string {
	quoted := make([]string, 0, maxListed)
	for _, name := range names[:min(len(names), maxListed)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(names) > maxListed {
		list += fmt.Sprintf(" and %d more", len(names)-maxListed)
	}
	return list
}

// Nearest returns the candidate fewest edits from name, ignoring letter case.
func Nearest(name string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	return slices.MinFunc(candidates, func(a, b string) int { return edits(name, a) - edits(name, b) })
}

// Choose words a remedy for a name that is not among the candidates.
func Choose(name string, candidates []string) string {
	switch len(candidates) {
	case 0:
		return "remove it"
	case 1:
		return fmt.Sprintf("use %q", candidates[0])
	}
	return fmt.Sprintf("did you mean %q? The choices are %s", Nearest(name, candidates), List(candidates))
}

// edits is the Levenshtein distance.
func edits(a, b string) int {
	from, to := []rune(strings.ToLower(a)), []rune(strings.ToLower(b))
	from, to = from[:min(len(from), maxCompared)], to[:min(len(to), maxCompared)]
	row := make([]int, len(to)+1)
	for j := range row {
		row[j] = j
	}
	for i, letter := range from {
		diagonal := row[0]
		row[0] = i + 1
		for j, other := range to {
			if letter != other {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(to)]
}
