package potts

import (
	"context"
	"math"

	"understory/internal/chain"
	"understory/internal/random"
	"understory/internal/special"
)

// pathStep is the widest step in ψ between estimates of E[U]. A step of 0.1
// errs by several log units near the phase transition.
const pathStep = 0.01

// LogZ estimates log Z at ψ = 0, step, … count·step by path sampling:
//
//	log Z(ψ) = n log K + ∫₀^ψ E[U | x] dx,
//
// with the trapezoid rule over about sweeps Swendsen–Wang moves for each 0.01.
// The error that this leaves in ψ is its posterior sd over the root of the
// effective number of moves, whatever the size of the graph.
func LogZ(ctx context.Context, graph *Graph, k int, step float64, count, sweeps int, stream *random.Stream) ([]float64, error) {
	split := int(math.Ceil(step/pathStep - 1e-9))
	fine := step / float64(split)
	sweeps = max(int(float64(sweeps)*fine/pathStep), 10)
	state := struct {
		Labels []int
		Means  []float64
		Stream *random.Stream
	}{Labels: make([]int, graph.Nodes), Stream: stream}
	// At ψ = 0 the mean is known exactly.
	state.Means = []float64{graph.Agreement(state.Labels) / float64(k)}
	bonds := NewBonds(graph, k)
	err := chain.Run(ctx, count*split, &state, func(j int) error {
		total := 0.0
		for sweep := -sweeps / 10; sweep < sweeps; sweep++ {
			bonds.DrawPrior(state.Labels, float64(j+1)*fine, state.Stream)
			if sweep >= 0 {
				total += graph.Agreement(state.Labels)
			}
		}
		state.Means = append(state.Means, total/float64(sweeps))
		return nil
	})
	if err != nil {
		return nil, err
	}
	integral := float64(graph.Nodes) * math.Log(float64(k))
	logZ := []float64{integral}
	for j := 1; j < len(state.Means); j++ {
		integral += fine * (state.Means[j-1] + state.Means[j]) / 2
		if j%split == 0 {
			logZ = append(logZ, integral)
		}
	}
	return logZ, nil
}

// logJoint lists log p(c | ψ) on the grid of logZ, given U.
func logJoint(agreement, step float64, logZ []float64) []float64 {
	weights := make([]float64, len(logZ))
	for j, normaliser := range logZ {
		weights[j] = float64(j)*step*agreement - normaliser
	}
	return weights
}

// DrawInteraction draws ψ, whose prior is uniform on the grid of logZ, given U.
func DrawInteraction(agreement, step float64, logZ []float64, stream *random.Stream) float64 {
	return float64(stream.CategoricalLog(logJoint(agreement, step, logZ))) * step
}

// LogMarginal is the log prior of labels with ψ summed out, but for a constant.
func LogMarginal(agreement, step float64, logZ []float64) float64 {
	return special.LogSumExp(logJoint(agreement, step, logZ))
}
