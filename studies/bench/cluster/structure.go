package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"understory/internal/genotype"
	"understory/studies/internal/study"
)

// structureSettings ask for the model without admixture, with independent frequencies.
const structureSettings = `MAXPOPS 2 INFILE flies.txt OUTFILE out PLOIDY 2 MISSING -9 ONEROWPERIND 1 LABEL 1 POPDATA 0 POPFLAG 0 LOCDATA 0
PHENOTYPE 0 EXTRACOLS 0 MARKERNAMES 0 RECESSIVEALLELES 0 MAPDISTANCES 0 PHASED 0 PHASEINFO 0 MARKOVPHASE 0 NOADMIX 1 LINKAGE 0 USEPOPINFO 0
LOCPRIOR 0 FREQSCORR 0 INFERALPHA 0 ALPHA 1.0 INFERLAMBDA 0 LAMBDA 1.0 PRINTNET 0 PRINTLAMBDA 0 PRINTQSUM 0 PRINTQHAT 1 UPDATEFREQ 1000000
ECHODATA 0 ADMBURNIN 0 RANDOMIZE 0 METROFREQ 0`

func writeStructureData(dir string, m genotype.Matrix) error {
	var rows bytes.Buffer
	for i := range m.Individuals {
		fmt.Fprint(&rows, i+1)
		for _, locus := range m.Loci {
			for _, allele := range locus.Calls[i] {
				if allele == genotype.Missing {
					rows.WriteString(" -9")
				} else {
					fmt.Fprint(&rows, " ", int(allele)+1)
				}
			}
		}
		rows.WriteByte('\n')
	}
	return errors.Join(os.WriteFile(filepath.Join(dir, "flies.txt"), rows.Bytes(), 0o666), os.WriteFile(filepath.Join(dir, "extraparams"), nil, 0o666))
}

// runStructure returns what it printed. Tracing has it work out the likelihood after each sweep, which takes longer.
func runStructure(peer, dir string, m genotype.Matrix, sweeps, seed int, trace bool) (string, study.Cost, error) {
	settings := fmt.Sprintf("%s NUMINDS %d NUMLOCI %d BURNIN %d NUMREPS %d SEED %d", structureSettings, m.Individuals, len(m.Loci), warmup, sweeps, seed)
	if trace {
		settings += " COMPUTEPROB 1 PRINTLIKES 1"
	} else {
		settings += " COMPUTEPROB 0 PRINTLIKES 0"
	}
	defines := regexp.MustCompile(`(\S+) (\S+)\s*`).ReplaceAllString(settings, "#define $1 $2\n")
	if err := os.WriteFile(filepath.Join(dir, "mainparams"), []byte(defines), 0o666); err != nil {
		return "", study.Cost{}, err
	}
	command := exec.Command(peer)
	command.Dir = dir
	return study.Command(command)
}

// numbers reads the first group of every match, of which there must be at least the last n.
func numbers(text, pattern string, n int) ([]float64, error) {
	var values []float64
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		v, err := strconv.ParseFloat(match[1], 64)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	if len(values) < n {
		return nil, fmt.Errorf("STRUCTURE gave %d values where %d were expected", len(values), n)
	}
	return values[len(values)-n:], nil
}

// structureOutcome runs it with a trace.
func structureOutcome(peer, dir string, m genotype.Matrix, seed int) (o outcome, err error) {
	printed, _, err := runStructure(peer, dir, m, draws, seed, true)
	if err != nil {
		return o, err
	}
	if o.trace, err = numbers(printed, `(?m)^(-\d+)$`, draws); err != nil {
		return o, err
	}
	// Its likelihood leaves out the factor 2 of each heterozygote.
	for _, locus := range m.Loci {
		summary := locus.Summarise()
		floats.AddConst(summary.Observed*float64(summary.Complete)*math.Ln2, o.trace)
	}
	q, err := os.ReadFile(filepath.Join(dir, "out_q"))
	if err != nil {
		return o, err
	}
	o.first, err = numbers(string(q), `(?m)(\d\.\d+) +\d\.\d+ *$`, m.Individuals)
	return o, err
}
