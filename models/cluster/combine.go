package cluster

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/dense"
	"understory/internal/posterior"
	"understory/models/cluster/internal/align"
	"understory/models/cluster/internal/genes"
	"understory/models/cluster/internal/voronoi"
)

// Mode is one way of dividing the individuals, found by one or more chains.
// Clusters that are somebody's likeliest come first, the largest first.
type Mode struct {
	Runs          []int   // the positions of its chains among those combined
	Chains        []Chain // relabelled to agree
	LogLikelihood float64 // the posterior mean
	Membership    [][]float64
	Assignments   []int // each individual's likeliest cluster
	Occupied      int   // the number of clusters among those
}

// Combine aligns chains of one model, and groups those that agree. The mode of
// highest likelihood comes first; the others are numbered to match it as far as they can.
func Combine(chains []Chain) []Mode {
	order := make([]int, len(chains))
	for run := range order {
		order[run] = run
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(chains[b].logLikelihood(), chains[a].logLikelihood()) })
	var modes []Mode
	for _, run := range order {
		joined := false
		for m := 0; m < len(modes) && !joined; m++ {
			aligned := chains[run].permuted(match(chains[run].Membership, modes[m].Membership))
			if joined = agree(aligned.Membership, modes[m].Membership); joined {
				modes[m].add(run, aligned)
			}
		}
		if !joined {
			modes = append(modes, Mode{})
			modes[len(modes)-1].add(run, chains[run])
		}
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return cmp.Compare(b.LogLikelihood, a.LogLikelihood) })
	modes[0].permute(modes[0].bySize())
	for m := 1; m < len(modes); m++ {
		modes[m].permute(match(modes[m].Membership, modes[0].Membership))
	}
	return modes
}

func (c Chain) logLikelihood() float64 { return stat.Mean(c.Draws.Column("log_likelihood"), nil) }

// agree reports whether two aligned memberships differ by no more than Monte
// Carlo error could: by under 0.15 on average, and by over a half for at most 1% of individuals.
func agree(a, b [][]float64) bool {
	total, moved := 0.0, 0
	for i, row := range a {
		distance := 0.0
		for k, p := range row {
			distance += math.Abs(p-b[i][k]) / 2
		}
		if total += distance; distance > 0.5 {
			moved++
		}
	}
	return total < 0.15*float64(len(a)) && moved*100 <= len(a)
}

// match returns the cluster of b that each cluster of a should become.
func match(a, b [][]float64) []int { return align.Clusters(transposed(a), transposed(b)) }

func countDistinct(labels []int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(labels))))
}

func (m *Mode) add(run int, c Chain) {
	at, _ := slices.BinarySearch(m.Runs, run)
	m.Runs, m.Chains = slices.Insert(m.Runs, at, run), slices.Insert(m.Chains, at, c)
	m.summarise()
}

func (m *Mode) summarise() {
	m.Membership = m.Mean(func(c Chain) [][]float64 { return c.Membership })
	m.LogLikelihood = 0
	for _, c := range m.Chains {
		m.LogLikelihood += c.logLikelihood() / float64(len(m.Chains))
	}
	m.Assignments = make([]int, len(m.Membership))
	for i, row := range m.Membership {
		m.Assignments[i] = likeliest(row)
	}
	m.Occupied = countDistinct(m.Assignments)
}

// Mean averages some rows of numbers over the mode's chains.
func (m *Mode) Mean(of func(Chain) [][]float64) [][]float64 {
	var mean [][]float64
	for _, c := range m.Chains {
		for r, row := range of(c) {
			if r == len(mean) {
				mean = append(mean, make([]float64, len(row)))
			}
			dense.Axpy(1, row, mean[r])
		}
	}
	for _, row := range mean {
		for j := range row {
			row[j] /= float64(len(m.Chains))
		}
	}
	return mean
}

// Surviving counts the clusters that have not emptied out. A spare one is often
// the likeliest for an odd individual or two, so a cluster counts only if it holds
// more than six individuals (or a quarter of all), or is 98% sure of one.
func (m *Mode) Surviving() (count int) {
	members, surest := make([]int, len(m.Membership[0])), make([]float64, len(m.Membership[0]))
	for i, k := range m.Assignments {
		members[k]++
		surest[k] = max(surest[k], m.Membership[i][k])
	}
	for k, size := range members {
		if size > 6 || 4*size >= len(m.Assignments) || surest[k] >= 0.98 {
			count++
		}
	}
	return max(count, 1)
}

// bySize returns each cluster's rank: by members, then by total membership.
func (m *Mode) bySize() []int {
	k := len(m.Membership[0])
	members, weights, order := make([]int, k), make([]float64, k), make([]int, k)
	for i, row := range m.Membership {
		members[m.Assignments[i]]++
		dense.Axpy(1, row, weights)
	}
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(members[b], members[a]), cmp.Compare(weights[b], weights[a]))
	})
	rank := make([]int, k)
	for r, c := range order {
		rank[c] = r
	}
	return rank
}

func (m *Mode) permute(to []int) {
	assignments := relabelled(m.Assignments, to) // so that a tie falls the same way
	for j, c := range m.Chains {
		m.Chains[j] = c.permuted(to)
	}
	m.summarise()
	m.Assignments, m.Occupied = assignments, countDistinct(assignments)
}

// permuted returns a copy in which cluster k has become to[k].
func (c Chain) permuted(to []int) Chain {
	columns := func(rows [][]float64) [][]float64 {
		moved := genes.Grid[float64](len(rows), len(to))
		for i, row := range rows {
			for k, v := range row {
				moved[i][to[k]] = v
			}
		}
		return moved
	}
	c.Membership, c.Spread, c.Clusters = columns(c.Membership), columns(c.Spread), align.Permuted(c.Clusters, to)
	c.Snapshots, c.Tilings = slices.Clone(c.Snapshots), slices.Clone(c.Tilings)
	for j, snapshot := range c.Snapshots {
		c.Snapshots[j] = relabelled(snapshot, to)
	}
	for j, t := range c.Tilings {
		c.Tilings[j] = voronoi.Tiling{Nuclei: t.Nuclei, Colours: relabelled(t.Colours, to)}
	}
	return c
}

// Draws returns each chain's draws, with those of every cluster that is
// somebody's likeliest, as in "inbreeding[1]". An empty cluster only follows the prior.
func (m *Mode) Draws() []posterior.Draws {
	var chains []posterior.Draws
	for _, c := range m.Chains {
		draws := posterior.Draws{Names: slices.Clone(c.Draws.Names), Values: slices.Clone(c.Draws.Values)}
		add := func(name string, of func(Pool) []float64) {
			for k, pool := range c.Clusters {
				if values := of(pool); len(values) > 0 && slices.Contains(m.Assignments, k) {
					draws.Names, draws.Values = append(draws.Names, fmt.Sprintf("%s[%d]", name, k+1)), append(draws.Values, values)
				}
			}
		}
		if len(c.Clusters) > 1 {
			add("share", func(p Pool) []float64 { return p.Share })
		}
		add("inbreeding", func(p Pool) []float64 { return p.Inbreeding })
		add("drift", func(p Pool) []float64 { return p.Drift })
		chains = append(chains, draws)
	}
	return chains
}
