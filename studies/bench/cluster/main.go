// Command cluster times the clustering against STRUCTURE 2.3.4 on the tsetse
// flies, and on simulated SNPs up to 10,000 individuals at 10,000 loci.
// It looks for `structure` on the PATH.
package main

import (
	"flag"

	"understory/studies/internal/study"
)

func main() {
	only := flag.String("only", "", "run one part: peer, growth or large")
	flag.Parse()
	study.Main(func() error {
		return study.Workspace(func(dir, program string) (err error) {
			for _, part := range []struct {
				name string
				run  func(program, dir string) error
			}{{"peer", againstPeer}, {"growth", growth}, {"large", large}} {
				if err == nil && (*only == "" || *only == part.name) {
					err = part.run(program, dir)
				}
			}
			return err
		})
	})
}
