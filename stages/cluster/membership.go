package cluster

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"understory/formats/table"
	"understory/internal/genotype"
	"understory/internal/slice"
	model "understory/models/cluster"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

// cell is one individual's membership of one cluster in one mode.
type cell struct{ mode, individual, cluster int }

func (r *result) cells(firstMode, endMode int) (cells []cell) {
	for m := firstMode; m < endMode; m++ {
		for i := range r.ids {
			for k := range r.k {
				cells = append(cells, cell{m, i, k})
			}
		}
	}
	return cells
}

func (r *result) probability(c cell) float64 {
	return min(r.modes[c.mode].Membership[c.individual][c.cluster], 1) // rounding can pass 1
}

func (r *result) cellColumns(cells []cell) []*table.Column {
	return []*table.Column{
		table.Texts("id", slice.Map(cells, func(c cell) string { return r.ids[c.individual] })),
		table.Ints("cluster", slice.Map(cells, func(c cell) int { return c.cluster + 1 })),
		tabulate.Floats("probability", cells, r.probability),
	}
}

func (r *result) rivalMembership() *table.Table {
	cells := r.cells(1, len(r.modes))
	return table.New(table.Ints("mode", slice.Map(cells, func(c cell) int { return c.mode + 1 }))).Add(r.cellColumns(cells)...)
}

func (r *result) addMembership() {
	mode, cells := r.mode(), r.cells(0, 1)
	membership := table.New(r.cellColumns(cells)...)
	if squares := mode.Mean(func(c model.Chain) [][]float64 { return c.Spread }); len(squares) > 0 {
		membership.Add(tabulate.Floats("sd", cells, func(c cell) float64 { return spread(r.probability(c), squares[c.individual][c.cluster]) }))
	}
	likeliest := make([]cell, len(r.ids))
	for i, k := range mode.Assignments {
		likeliest[i] = cell{0, i, k}
	}
	assignments := table.New(r.cellColumns(likeliest)...).Add(tabulate.Floats("entropy", mode.Membership, entropy))
	if r.data.Points != nil {
		assignments.Add(stage.PointTable(r.data.Points, r.unit).Columns...)
	}
	if r.groups != nil {
		assignments.Add(table.Texts("group", r.groups))
		r.out.Table("groups", r.groupTable())
	}
	r.out.Table("assignments", assignments).Table("membership", membership).Table("uninformative", r.uninformative())
	if len(r.ids) <= model.MaxPairwise {
		r.out.Table("coassignment", r.coassignment())
	}
}

func spread(mean, meanSquare float64) float64 { return math.Sqrt(max(meanSquare-mean*mean, 0)) }

func entropy(probabilities []float64) (total float64) {
	for _, p := range probabilities {
		if p > 0 && p < 1 {
			total -= p * math.Log(p)
		}
	}
	return total
}

func (r *result) coassignment() *table.Table {
	var from, to []string
	var probabilities []float64
	for i, row := range r.mode().Mean(func(c model.Chain) [][]float64 { return c.Together }) {
		for j, p := range row {
			from, to, probabilities = append(from, r.ids[j]), append(to, r.ids[i]), append(probabilities, min(p, 1))
		}
	}
	return table.New(table.Texts("from", from), table.Texts("to", to), table.Floats("probability", probabilities))
}

func (r *result) groupTable() *table.Table {
	names := slices.Compact(slices.SortedFunc(slices.Values(r.groups), genotype.Compare))
	groups, clusters := make([]string, len(names)*r.k), make([]int, len(names)*r.k)
	sizes, assigned, means := make([]int, len(groups)), make([]int, len(groups)), make([]float64, len(groups))
	for _, c := range r.cells(0, 1) {
		g, _ := slices.BinarySearchFunc(names, r.groups[c.individual], genotype.Compare)
		row := g*r.k + c.cluster
		groups[row], clusters[row] = names[g], c.cluster+1
		sizes[row]++
		means[row] += (r.probability(c) - means[row]) / float64(sizes[row])
		if r.mode().Assignments[c.individual] == c.cluster {
			assigned[row]++
		}
	}
	return table.New(table.Texts("group", groups), table.Ints("cluster", clusters), table.Ints("individuals", sizes),
		table.Ints("assigned", assigned), table.Floats("membership", means))
}

func (r *result) uninformative() *table.Table {
	var kinds, names, reasons []string
	for _, locus := range r.data.Genotypes.Loci {
		if alleles := len(locus.Alleles); alleles < 2 {
			kinds, names, reasons = append(kinds, "locus"), append(names, locus.Name), append(reasons, [2]string{"untyped", "monomorphic"}[alleles])
		}
	}
	for _, i := range r.data.Untyped() {
		kinds, names, reasons = append(kinds, "individual"), append(names, r.ids[i]), append(reasons, "untyped")
	}
	return table.New(table.Texts("kind", kinds), table.Texts("name", names), table.Texts("reason", reasons))
}

// addQMatrices writes each chain's membership as a plain matrix, and all of
// them in one file laid out as CLUMPP's "indfile".
func (r *result) addQMatrices(modes []model.Mode) {
	byRun := make([][][]float64, r.Chains)
	for _, mode := range modes {
		for j, run := range mode.Runs {
			byRun[run] = mode.Chains[j].Membership
		}
	}
	k := len(byRun[0][0])
	var clumpp bytes.Buffer
	for run, membership := range byRun {
		r.out.File("q/"+chainTask(k, run)+".Q", qMatrix(membership))
		for i, row := range membership {
			fmt.Fprintf(&clumpp, "%d %d (0) 1 : %s\n", i+1, i+1, qRow(row))
		}
		clumpp.WriteByte('\n')
	}
	r.out.File(fmt.Sprintf("q/k%d.indfile", k), clumpp.Bytes())
}

func qRow(shares []float64) string {
	return strings.Join(slice.Map(shares, func(share float64) string { return strconv.FormatFloat(share, 'f', 6, 64) }), " ")
}

func qMatrix(membership [][]float64) []byte {
	return []byte(strings.Join(slice.Map(membership, qRow), "\n") + "\n")
}

// idList names the rows of the matrices, one on each line.
func idList(ids []string) []byte {
	return []byte(strings.Join(slice.Map(ids, strings.NewReplacer("\n", " ", "\r", " ").Replace), "\n") + "\n")
}
