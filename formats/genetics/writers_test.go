package genetics

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// flock is alleles by individual, locus and copy, with 0 for missing.
type flock [][][2]int

// randomFlock starts with a homozygote and a heterozygote, as any real sample has.
func randomFlock(r *rand.Rand) flock {
	f, loci := make(flock, 12+r.IntN(20)), 3+r.IntN(5)
	for i := range f {
		for range loci {
			call := [2]int{96 + 2*r.IntN(4), 96 + 2*r.IntN(4)}
			if i < 2 {
				call = [2]int{102, 102 - 4*i}
			} else if r.IntN(10) == 0 {
				call = [2]int{}
			}
			f[i] = append(f[i], call)
		}
	}
	return f
}

// names spells each locus's number.
func (f flock) names(format string) string {
	var b strings.Builder
	for k := range f[0] {
		fmt.Fprintf(&b, format, k)
	}
	return b.String()
}

// rows spells each individual's number, then each of its calls.
func (f flock) rows(start string, call func(a, b int) string) string {
	var b strings.Builder
	for i, calls := range f {
		b.WriteString(strings.ReplaceAll(start, "#", fmt.Sprint(i)))
		for _, c := range calls {
			b.WriteString(call(c[0], c[1]))
		}
		b.WriteString("\n")
	}
	return b.String()
}

func spell(format string) func(a, b int) string {
	return func(a, b int) string { return fmt.Sprintf(format, a, b) }
}

func packedAfter(separator string) func(a, b int) string {
	return func(a, b int) string { return fmt.Sprint(separator, 1000*a+b) }
}

func orMinusNine(allele int) int {
	if allele == 0 {
		return -9
	}
	return allele
}

// writers spell a flock in each format, by the name that its reader should report.
var writers = map[string]func(f flock) string{
	"GenAlEx": func(f flock) string {
		return fmt.Sprintf("%d,%d,1,%[2]d\nTitle,,,P\nSample,Pop", len(f[0]), len(f)) + f.names(",L%d,") + "\n" + f.rows("t#,P", spell(",%d,%d"))
	},
	"Genepop": func(f flock) string {
		return "Title\n" + f.names("L%d\n") + "POP\n" + f.rows("t# ,", spell(" %03d%03d"))
	},
	"FSTAT": func(f flock) string {
		return fmt.Sprintf("1 %d 102 3\n", len(f[0])) + f.names("L%d\n") + f.rows("1", packedAfter(" "))
	},
	"Genetix": func(f flock) string {
		return fmt.Sprintf("%d\n1\n", len(f[0])) + f.names("L%d\n4 096 098 100 102\n") + fmt.Sprintf("P\n%d\n", len(f)) + f.rows("t#", spell(" %03d%03d"))
	},
	"SPAGeDi": func(f flock) string {
		return fmt.Sprintf("// a \"comment\n%d\t0\t2\t%d\t3\t2\n0\nInd\tX\tY", len(f), len(f[0])) + f.names("\tL%d") + "\n" + f.rows("t#\t#\t1", packedAfter("\t")) + "END\n"
	},
	"STRUCTURE, one row": func(f flock) string {
		return f.names("L%d ") + "\n" + f.rows("t# 1", func(a, b int) string { return fmt.Sprint(" ", orMinusNine(a), " ", orMinusNine(b)) })
	},
	"STRUCTURE, two rows": func(f flock) string {
		first := strings.SplitAfter(f.rows("t# 1", func(a, _ int) string { return fmt.Sprint(" ", orMinusNine(a)) }), "\n")
		second := strings.SplitAfter(f.rows("t# 1", func(_, b int) string { return fmt.Sprint(" ", orMinusNine(b)) }), "\n")
		content := f.names("L%d ") + "\n"
		for i := range f {
			content += first[i] + second[i]
		}
		return content
	},
	"VCF": func(f flock) string {
		content := "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
		for i := range f {
			content += fmt.Sprint("\tt", i)
		}
		index := map[int]string{0: ".", 96: "0", 98: "1", 100: "2", 102: "3"}
		for k := range f[0] {
			content += fmt.Sprintf("\n1\t%d\tL%[1]d\t96\t98,100,102\t.\tPASS\t.\tGT:DP", k)
			for _, calls := range f {
				content += "\t" + index[calls[k][0]] + "|" + index[calls[k][1]] + ":7"
			}
		}
		return content
	},
	"table, slashes": func(f flock) string { return "id,x" + f.names(",L%d") + "\n" + f.rows("t#,#.5", spell(",%d/%d")) },
	"table, packed":  func(f flock) string { return "id,x" + f.names(",L%d") + "\n" + f.rows("t#,#.5", packedAfter(",")) },
	"table, pairs": func(f flock) string {
		return "id;x" + f.names(";L%d_1;L%[1]d_2") + "\n" + f.rows("t#;#,5", spell(";%d;%d"))
	},
	"table, R pairs": func(f flock) string {
		return "id\tx" + f.names("\tL%d\tL%[1]d.1") + "\n" + f.rows("t#\t#", spell("\t%d\t%d"))
	},
}
