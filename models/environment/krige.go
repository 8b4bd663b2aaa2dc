package environment

import (
	"context"
	"fmt"
	"math"

	"understory/internal/chain"
	"understory/internal/fault"
	"understory/internal/field"
)

// forecast is the law of one target's latent values under each draw: normal,
// with the chosen fields' means and covariance matrix.
type forecast struct {
	target           int
	fields           int
	mean, covariance [][]float64 // by draw
}

// marginals fills in the mean and sd of the kth chosen field under each draw.
func (f forecast) marginals(k int, into *mixture) {
	into.mean, into.sd = into.mean[:0], into.sd[:0]
	for d := range f.mean {
		into.mean, into.sd = append(into.mean, f.mean[d][k]), append(into.sd, math.Sqrt(f.covariance[d][k*f.fields+k]))
	}
}

// kriging is a request for forecasts.
type kriging struct {
	draws      []draw
	targets    []field.Node
	covariates map[string][]float64
	fields     []int
	meansOnly  bool
}

// krige yields each target's forecast, means and trends included, in no set order.
func (m *Model) krige(ctx context.Context, k kriging, yield func(forecast)) error {
	covariances := make([]field.Covariance, len(k.draws))
	for d, draw := range k.draws {
		covariances[d] = draw.Covariance
	}
	n, done := len(k.fields), 0
	means, spreads := make([][]float64, len(k.draws)), make([][]float64, len(k.draws))
	f := forecast{fields: n, mean: make([][]float64, len(k.draws)), covariance: make([][]float64, len(k.draws))}
	for tile := range field.NewKriger(covariances, m.nodes, k.targets, k.fields).Tiles {
		for d, draw := range k.draws {
			means[d] = grown(means[d], n*len(tile.Targets))
			if !k.meansOnly {
				spreads[d] = grown(spreads[d], n*n*len(tile.Targets))
			}
			if err := tile.Predict(d, draw.values, nil, means[d], spreads[d]); err != nil {
				return fmt.Errorf("kriging: %w", err)
			}
		}
		for j, target := range tile.Targets {
			f.target = int(target)
			for d, draw := range k.draws {
				f.mean[d] = means[d][j*n:][:n]
				m.addMeans(f.mean[d], draw.parameters, k, f.target)
				if !k.meansOnly {
					f.covariance[d] = spreads[d][j*n*n:][:n*n]
				}
			}
			yield(f)
		}
		done += len(tile.Targets)
		chain.Progress(ctx, done, len(k.targets))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) addMeans(values []float64, p *parameters, k kriging, target int) {
	owner := 0
	for i, f := range k.fields {
		for f >= m.variables[owner].first+m.variables[owner].fields {
			owner++
		}
		values[i] += p.mean[f] + p.trend(f, &m.variables[owner], k.covariates, target)
	}
}

func grown(s []float64, n int) []float64 {
	if len(s) < n {
		return make([]float64, n)
	}
	return s
}

// TargetsInput is the role that errors give the table behind a Targets.
const TargetsInput = "points"

// nodesOf checks the targets, and returns them as nodes without noise.
func (m *Model) nodesOf(targets Targets) ([]field.Node, error) {
	nodes := make([]field.Node, len(targets.Points))
	for row, point := range targets.Points {
		if nodes[row].Point = point; !(point.Norm() < largest) {
			return nil, fault.New("the coordinates are not finite").Cell(TargetsInput, row, "x").Fix("correct them")
		}
		for _, v := range m.variables {
			for _, name := range v.Covariates {
				if values := targets.Covariates[name]; len(values) != len(nodes) || !(math.Abs(values[row]) < largest) {
					return nil, fault.New("the covariate %s has no value at a point to predict at", name).Cell(TargetsInput, row, name).Fix("fill it in, or remove the point")
				}
			}
		}
	}
	return nodes, nil
}
