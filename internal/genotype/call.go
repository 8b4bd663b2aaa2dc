package genotype

import (
	"cmp"
	"fmt"
	"strings"
)

// Unknown stands for the untyped copy in the text of a half-missing call.
const Unknown = "?"

// Call is one individual's alleles at one locus, by name. An empty name is an
// untyped copy. The zero Call is missing, and has no ploidy.
type Call struct {
	A, B   string
	Ploidy int
}

// Diploid puts two alleles in canonical order: natural order, an untyped one last.
func Diploid(a, b string) Call {
	if a == "" && b == "" {
		return Call{}
	}
	if a == "" || b != "" && Compare(a, b) > 0 {
		a, b = b, a
	}
	return Call{A: a, B: b, Ploidy: 2}
}

// Haploid is a call with a single copy.
func Haploid(a string) Call {
	if a == "" {
		return Call{}
	}
	return Call{A: a, Ploidy: 1}
}

// String gives the text stored in tables: "101/103", "101/?" when half is
// missing, "101" for a haploid, and "" when all is missing.
func (c Call) String() string {
	if c.Ploidy < 2 {
		return c.A
	}
	return c.A + "/" + cmp.Or(c.B, Unknown)
}

// ParseCall reads what String writes, with the alleles in either order.
func ParseCall(text string) (Call, error) {
	a, b, diploid := strings.Cut(text, "/")
	if strings.Contains(b, "/") {
		return Call{}, fmt.Errorf("the call %q has more than two alleles", text)
	}
	if a == Unknown {
		a = ""
	}
	if b == Unknown {
		b = ""
	}
	if diploid {
		return Diploid(a, b), nil
	}
	return Haploid(a), nil
}

// Compare is the natural order of names: runs of digits compare as numbers, so
// "98" precedes "106" and "a2" precedes "a10". Only equal texts compare equal.
func Compare(a, b string) int {
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		if !isDigit(a[i]) || !isDigit(b[j]) {
			if a[i] != b[j] {
				return cmp.Compare(a[i], b[j])
			}
			i, j = i+1, j+1
			continue
		}
		var m, n string
		m, i = number(a, i)
		n, j = number(b, j)
		if len(m) != len(n) {
			return cmp.Compare(len(m), len(n))
		}
		if m != n {
			return strings.Compare(m, n)
		}
	}
	if order := cmp.Compare(len(a)-i, len(b)-j); order != 0 {
		return order
	}
	return strings.Compare(a, b)
}

func isDigit(c byte) bool { return c-'0' < 10 }

// number returns the run of digits at start, less its leading zeros, and its end.
func number(s string, start int) (digits string, end int) {
	for start < len(s) && s[start] == '0' {
		start++
	}
	for end = start; end < len(s) && isDigit(s[end]); end++ {
	}
	return s[start:end], end
}
