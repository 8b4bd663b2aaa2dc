// Biomass reruns the three simulation studies of Ancelet (2008, chapter 5) beside
// their published figures, and calibrates the correlation between two species.
package main

import (
	"flag"
	"strings"

	"understory/studies/internal/study"
)

var (
	sets    = flag.Int("sets", 400, "data sets for each setting of the published studies")
	surveys = flag.Int("surveys", 100, "two-species surveys")
	only    = flag.String("only", "", "run one part: parameters, size, effort or species")
)

func main() {
	flag.Parse()
	study.Main(func() error {
		for i, part := range []func() error{parameterStudy, sizeStudy, effortStudy, speciesStudy} {
			if name := strings.Fields("parameters size effort species")[i]; *only != "" && *only != name {
				continue
			}
			if err := part(); err != nil {
				return err
			}
		}
		return nil
	})
}
