package main

import (
	"embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"understory/models/biomass"
	"understory/studies/internal/study"
)

//go:embed testdata/*.bug
var peerModels embed.FS

const peerWarmup = 1000

const peerScript = `load glm
model in "model.bug"
data in "data.R"
compile, nchains(1)
parameters in "start.R"
initialize
update %d
monitor alpha
monitor tauFree
monitor tauIAR
monitor c
monitor d
monitor mu
monitor rho
update %d
coda *
exit
`

const peerStart = `".RNG.name" <- "base::Mersenne-Twister"
".RNG.seed" <- 1
alpha <- 0
tauFree <- 4
tauIAR <- 1
c <- 2
d <- 2
`

// runJAGS draws one chain of a model under testdata, and gives its draws our names.
func runJAGS(form string, d biomass.Data, iterations int) (run, error) {
	dir, err := os.MkdirTemp("", "jags")
	if err != nil {
		return run{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	model, err := peerModels.ReadFile("testdata/" + form + ".bug")
	if err != nil {
		return run{}, err
	}
	data, patches := peerData(d)
	for name, content := range map[string]string{
		"model.bug": string(model), "data.R": data, "start.R": peerStart + patches, "script": fmt.Sprintf(peerScript, peerWarmup, iterations),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			return run{}, err
		}
	}
	command := exec.Command("jags", "script")
	command.Dir, command.Env = dir, append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	output, cost, err := study.Command(command)
	if err != nil {
		return run{}, err
	}
	draws, err := readCoda(dir, iterations)
	if err != nil {
		return run{}, fmt.Errorf("%w\n%s", err, output)
	}
	return run{"JAGS, " + form, cost.CPU, rename(draws, d.Strata.Names)}, nil
}

// peerData writes the survey, and a start for the unknown patch counts, as R would dump them.
func peerData(d biomass.Data) (data, start string) {
	var catches, caught, strata, known, guessed []float64
	for tow, catch := range d.Species[0].Catch {
		strata = append(strata, float64(d.Tows.Stratum[tow]+1))
		if catch == 0 {
			known, guessed = append(known, 0), append(guessed, math.NaN())
			continue
		}
		catches, caught = append(catches, catch), append(caught, float64(tow+1))
		known, guessed = append(known, math.NaN()), append(guessed, 1)
	}
	n := len(d.Strata.Names)
	return fmt.Sprintf("tows <- %d\npositives <- %d\nstrata <- %d\ncatch <- %s\ncaught <- %s\nstratum <- %s\neffort <- %s\npatches <- %s\nbasis <- structure(%s, .Dim = c(%d, %d))\n",
			len(strata), len(catches), n, vector(catches), vector(caught), vector(strata), vector(d.Effort), vector(known), vector(basis(d.Strata)), n, n-1),
		"patches <- " + vector(guessed) + "\n"
}

func vector(values []float64) string {
	return "c(" + strings.NewReplacer(" ", ", ", "NaN", "NA").Replace(strings.Trim(fmt.Sprint(values), "[]")) + ")"
}

// basis holds, column by column, a connected graph's eigenvectors over the roots of their eigenvalues.
func basis(s biomass.Strata) (columns []float64) {
	n := len(s.Names)
	laplacian := mat.NewSymDense(n, nil)
	for _, pair := range s.Neighbours {
		laplacian.SetSym(pair[0], pair[1], -1)
		for _, i := range pair {
			laplacian.SetSym(i, i, laplacian.At(i, i)+1)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(laplacian, true)
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil)[1:] {
		for i := range n {
			columns = append(columns, vectors.At(i, j+1)/math.Sqrt(value))
		}
	}
	return columns
}

func readCoda(dir string, iterations int) (map[string][]float64, error) {
	index, indexErr := os.ReadFile(filepath.Join(dir, "CODAindex.txt"))
	chain, chainErr := os.ReadFile(filepath.Join(dir, "CODAchain1.txt"))
	if err := errors.Join(indexErr, chainErr); err != nil {
		return nil, err
	}
	names, fields, draws := strings.Fields(string(index)), strings.Fields(string(chain)), map[string][]float64{}
	if len(fields) == 0 || len(fields)/2 != len(names)/3*iterations {
		return nil, errors.New("JAGS stopped early")
	}
	for i := range len(fields) / 2 {
		value, err := strconv.ParseFloat(fields[2*i+1], 64)
		if err != nil {
			return nil, err
		}
		name := names[3*(i/iterations)]
		draws[name] = append(draws[name], value)
	}
	return draws, nil
}

func rename(theirs map[string][]float64, strata []string) map[string][][]float64 {
	inverse := func(values []float64) [][]float64 {
		for i, v := range values {
			values[i] = 1 / v
		}
		return [][]float64{values}
	}
	ours := map[string][][]float64{
		"patches_strata_mean": {theirs["alpha"]}, "weight_strata_shape": {theirs["c"]}, "weight_strata_rate": {theirs["d"]},
		"patches_unstructured_variance": inverse(theirs["tauFree"]), "patches_structured_variance": inverse(theirs["tauIAR"]),
	}
	for i, name := range strata {
		ours["patch_density["+name+"]"] = [][]float64{theirs[fmt.Sprintf("mu[%d]", i+1)]}
		ours["patch_weight["+name+"]"] = inverse(theirs[fmt.Sprintf("rho[%d]", i+1)])
	}
	return ours
}
