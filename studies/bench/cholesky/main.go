// Cholesky times internal/dense beside one thread of OpenBLAS. It needs a C
// compiler ($CC, or cc) that can link -lopenblas.
package main

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"understory/internal/dense"
	"understory/studies/internal/study"
)

//go:embed testdata/openblas.c
var driverSource string

const (
	rounds      = 9   // the two programs take turns, so that both meet the same load
	roundFlops  = 1e9 // the work in one turn
	targetOrder = 500
	targetShare = 0.7
)

func main() { study.Main(run) }

func run() error {
	dir, err := os.MkdirTemp("", "cholesky")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	driver := filepath.Join(dir, "openblas")
	compile := exec.Command(cmp.Or(os.Getenv("CC"), "cc"), "-O2", "-x", "c", "-", "-o", driver, "-lopenblas", "-lm")
	compile.Stdin = strings.NewReader(driverSource)
	if _, _, err := study.Command(compile); err != nil {
		study.Absent(fmt.Sprintf("a C compiler and OpenBLAS (%v)", err))
		return nil
	}
	var share float64
	study.Header("n", "Understory (Gflop/s)", "OpenBLAS (Gflop/s)", "ratio", "kernels")
	for _, n := range []int{30, 100, 260, targetOrder, 1500} {
		flops := math.Pow(float64(n), 3) / 3
		repeats := int(math.Ceil(roundFlops / (flops + 1e5)))
		var ours, theirs, ratios []float64
		var peer timing
		for range rounds {
			if peer, err = timePeer(driver, n, repeats); err != nil {
				return err
			}
			own, err := timeOwn(n, repeats)
			if err != nil {
				return err
			}
			if !(math.Abs(own.logDet-peer.logDet) < 1e-10*float64(n)) {
				return fmt.Errorf("at n = %d the log determinant is %v, but OpenBLAS gives %v", n, own.logDet, peer.logDet)
			}
			ours, theirs = append(ours, flops/own.seconds/1e9), append(theirs, flops/peer.seconds/1e9)
			ratios = append(ratios, peer.seconds/own.seconds)
		}
		study.Row("%d | %.1f | %.1f | %.2f | %s, %s", n, median(ours), median(theirs), median(ratios), dense.Kernel(), peer.kernel)
		if n == targetOrder {
			share = median(ratios)
		}
	}
	study.Target(share >= targetShare, "Cholesky at n = %d runs at %.0f%% of OpenBLAS's speed (target %.0f%%)", targetOrder, 100*share, 100*targetShare)
	return nil
}

// timing is the CPU time to copy and factor the matrix 1/(1 + |i − j|) once.
type timing struct {
	kernel          string
	seconds, logDet float64
}

// timePeer gives OpenBLAS the faster of its two triangles.
func timePeer(driver string, n, repeats int) (timing, error) {
	command := exec.Command(driver, strconv.Itoa(n), strconv.Itoa(repeats))
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	output, _, err := study.Command(command)
	if err != nil {
		return timing{}, err
	}
	var t timing
	var lower, upper float64
	_, err = fmt.Sscan(output, &t.kernel, &lower, &upper, &t.logDet)
	t.seconds = min(lower, upper)
	return t, err
}

func timeOwn(n, repeats int) (timing, error) {
	source, a := dense.New(n, n), dense.New(n, n)
	for i := range source.Data {
		source.Data[i] = 1 / (1 + math.Abs(float64(i/n-i%n)))
	}
	factor := func(times int) error {
		for range times {
			if copy(a.Data, source.Data); !dense.Cholesky(a) {
				return errors.New("the matrix is not positive definite")
			}
		}
		return nil
	}
	if err := factor(1); err != nil {
		return timing{}, err
	}
	cost, err := study.Measure(func() error { return factor(repeats) })
	return timing{seconds: cost.CPU / float64(repeats), logDet: dense.LogDet(a)}, err
}

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
