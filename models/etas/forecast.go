package etas

import (
	"context"

	"understory/internal/chain"
	"understory/internal/random"
)

// Forecast simulates what follows the period, up to a later end, from the processes in
// turn, and hands each future to visit, in no order of time. A future that passes
// limit events is abandoned, and only counted.
func (m *Model) Forecast(ctx context.Context, processes []Parameters, end float64, runs, limit int, seed uint64, visit func(Data)) (explosive int, err error) {
	stream, last := random.New(seed), -1
	var b *brancher
	for run := range runs {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		chain.Progress(ctx, run, runs)
		if k := run * len(processes) / runs; k != last {
			b, last = m.brancher(processes[k], m.Data, m.End, end, stream), k
		}
		if future, err := b.run(limit); err != nil {
			explosive++
		} else {
			visit(future)
		}
	}
	return explosive, nil
}
