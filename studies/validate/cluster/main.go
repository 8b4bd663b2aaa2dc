// Command cluster repeats the simulation designs of Ancelet (2008, section 3.6.1),
// and tries the clustering on one population and on a cline. The priors are the
// defaults; the chains are a quarter to a half of the default length.
package main

import (
	"context"
	"flag"

	"understory/internal/random"
	"understory/models/cluster"
	"understory/studies/internal/study"
)

func main() {
	only := flag.String("only", "", "run one study: assignment, number or cline")
	flag.Parse()
	study.Main(func() error {
		for _, s := range []struct {
			name string
			run  func(context.Context) error
		}{{"assignment", assignment}, {"number", number}, {"cline", cline}} {
			if *only == "" || *only == s.name {
				if err := s.run(context.Background()); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// published draws one data set from the generator of both published designs.
func published(k, individuals int, seed uint64) cluster.Design {
	stream := random.New(random.Derive(seed, "parameters"))
	d := cluster.Design{
		Model: cluster.Potts, K: k, Individuals: individuals, Loci: 10, Alleles: 10, Interaction: float64(stream.IntN(11)) / 10, Seed: seed,
	}
	for range k {
		d.Inbreeding = append(d.Inbreeding, stream.Beta(4, 40))
	}
	return d
}

// fit runs one chain, where the stage would run four.
func fit(ctx context.Context, data cluster.Data, config cluster.Config) (cluster.Mode, error) {
	chain, err := cluster.Fit(ctx, data, config)
	if err != nil {
		return cluster.Mode{}, err
	}
	return cluster.Combine([]cluster.Chain{chain})[0], nil
}

func count[T any](values []T, is func(T) bool) (n int) {
	for _, v := range values {
		if is(v) {
			n++
		}
	}
	return n
}
