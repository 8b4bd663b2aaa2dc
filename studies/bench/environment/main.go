// Environment sets the sampler beside spBayes, in effective draws of the worst
// parameter for each CPU second. It runs peers/spbayes.R, which lies beside
// $UNDERSTORY_DATA, with the Rscript on the PATH; R_LIBS may name spBayes's library.
package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"understory/studies/internal/study"
)

type contest struct {
	name, file, ingest, variables string
	peer                          string
	iterations                    int // of the peer; fewer would understate it
	target                        float64
}

const jura = ", columns: {x: Xloc, y: Yloc}, units: km"

var contests = []contest{
	{"Jura log Co", "jura/prediction.csv", jura, "Co: {family: gaussian, transform: log}", "one", 15000, 10},
	{"Jura log Co and log Ni", "jura/prediction.csv", jura, "Co: {family: gaussian, transform: log}, Ni: {family: gaussian, transform: log}", "two", 9000, 30},
	{"Rongelap counts", "rongelap/counts.csv", "", "count: {family: poisson, exposure: time}", "counts", 6000, 10},
}

// The whole command is timed, but spBayes maps nothing, so the map is of the sites alone.
const workflow = `version: 1
seed: 1
crs: local
stages:
  sites: {kind: ingest, as: sites, file: %q%s}
  environment: {kind: environment, sites: sites, points: sites, variables: {%s}}
`

func main() {
	study.Main(func() error {
		data, err := study.Data()
		if err != nil {
			study.Absent("the Jura and Rongelap data, under $UNDERSTORY_DATA")
			return nil
		}
		return study.Workspace(func(dir, binary string) error { return race(data, dir, binary) })
	})
}

func race(data, dir, binary string) error {
	study.Header("data", "least bulk ESS", "CPU seconds", "ESS a second", "spBayes", "ratio")
	ratios, absent := make([]float64, len(contests)), error(nil)
	for i, c := range contests {
		path := filepath.Join(dir, c.peer+".yaml")
		if err := os.WriteFile(path, fmt.Appendf(nil, workflow, filepath.Join(data, c.file), c.ingest, c.variables), 0o666); err != nil {
			return err
		}
		results, cost, err := study.Run(binary, path, filepath.Join(dir, c.peer), "--jobs", "1")
		if err != nil {
			return err
		}
		_, ess, err := results.Mixing("environment")
		if err != nil {
			return err
		}
		peer, err := c.timePeer(data)
		ratios[i], absent = ess/cost.CPU/peer, cmp.Or(absent, err)
		study.Row("%s | %.0f | %.1f | %.0f | %.2f | %.0f", c.name, ess, cost.CPU, ess/cost.CPU, peer, ratios[i])
	}
	if absent != nil {
		study.Absent(fmt.Sprintf("Rscript with spBayes and posterior (%v)", absent))
		return nil
	}
	for i, c := range contests {
		study.Target(ratios[i] >= c.target, "%s: %.0f times spBayes (target %.0f)", c.name, ratios[i], c.target)
	}
	return nil
}

func (c contest) timePeer(data string) (float64, error) {
	command := exec.Command("Rscript", filepath.Join(data, "..", "peers", "spbayes.R"), data, c.peer, strconv.Itoa(c.iterations))
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	output, _, err := study.Command(command)
	if err != nil {
		return 0, err
	}
	output = strings.TrimSpace(output)
	return strconv.ParseFloat(output[strings.LastIndex(output, "\n")+1:], 64)
}
