package pattern

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/internal/slice"
	model "understory/models/pattern"
	"understory/stages/stage"
)

func (in *input) publishCommunity(out *stage.Output, c *model.Community) {
	names := slice.Map(c.Species, in.name)
	froms := slice.Map(names, func(name string) []string { return slices.Repeat([]string{name}, len(names)) })
	out.Table("distances", table.New(
		table.Texts("from", slices.Concat(froms...)), table.Texts("to", slices.Repeat(names, len(names))), table.Floats("value", slices.Concat(c.Distances...))))

	var axes []int
	var shares []float64
	for k, axis := range c.Axes {
		axes, shares = append(axes, slices.Repeat([]int{k + 1}, len(names))...), append(shares, slices.Repeat([]float64{axis.Share}, len(names))...)
	}
	out.Table("ordination", table.New(
		table.Texts("species", slices.Repeat(names, len(c.Axes))), table.Ints("axis", axes),
		joined("value", c.Axes, func(a model.Axis) []float64 { return a.Scores }), table.Floats("share", shares)))

	tree := treeTable(names, c.Forks)
	out.Table("tree", tree).File("tree.nwk", []byte(newick(names, c.Forks, tree.Rows()-1)+";\n"))
}

// treeTable lists the leaves and then the forks, numbered from 1; the root's parent is 0.
func treeTable(names []string, forks []model.Fork) *table.Table {
	n := len(names) + len(forks)
	nodes, parents, species := make([]int, n), make([]int, n), make([]string, n)
	heights, support := make([]float64, n), slices.Repeat([]float64{math.NaN()}, n)
	copy(species, names)
	for i := range nodes {
		nodes[i] = i + 1
	}
	for i, f := range forks {
		at := len(names) + i
		parents[f.Left], parents[f.Right], heights[at] = at+1, at+1, f.Height
		if at < n-1 { // every tree has the root's group
			support[at] = f.Support
		}
	}
	return table.New(table.Ints("node", nodes), table.Ints("parent", parents), table.Texts("species", species),
		table.Floats("height", heights), table.Floats("support", support))
}

// newick spells a node and all below it. Branches are half the gain in height,
// so the path between two species is as long as the height at which they join.
func newick(names []string, forks []model.Fork, node int) string {
	if node < len(names) {
		return "'" + strings.ReplaceAll(names[node], "'", "''") + "'"
	}
	f := forks[node-len(names)]
	branch := func(child int) string {
		length, support := f.Height, ""
		if child >= len(names) {
			below := forks[child-len(names)]
			length, support = max(0, length-below.Height), fmt.Sprint(below.Support)
		}
		return fmt.Sprintf("%s%s:%.6g", newick(names, forks, child), support, length/2)
	}
	return "(" + branch(f.Left) + "," + branch(f.Right) + ")"
}
