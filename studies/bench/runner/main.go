// Command runner times a run that has nothing to do, beside Snakemake's.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"understory/studies/internal/study"
)

const repeats = 11

func main() { study.Main(func() error { return study.Workspace(run) }) }

func run(dir, binary string) error {
	study.Header("program", "tasks", "wall seconds", "CPU seconds")
	few, err := idleRun(filepath.Join(dir, "few"), binary, 50)
	if err != nil {
		return err
	}
	many, err := idleRun(filepath.Join(dir, "many"), binary, 10_000)
	if err != nil {
		return err
	}
	if _, err := exec.LookPath("snakemake"); err != nil {
		study.Absent("snakemake on the PATH")
	} else if peer, err := idleSnakemake(filepath.Join(dir, "peer"), 50); err != nil {
		return err
	} else {
		study.Target(20*few < peer, "50 tasks: 1/%.0f of Snakemake's time (under 1/20)", peer/few)
	}
	study.Target(many < 2, "10,000 tasks: %.2f s (under 2)", many)
	return nil
}

// idleRun gives each task a stage, an input file and a published table of its
// own, the dearest case: all three are checked against their hashes.
func idleRun(dir, binary string, tasks int) (float64, error) {
	var workflow strings.Builder
	workflow.WriteString("stages:\n")
	for i := range tasks {
		fmt.Fprintf(&workflow, "  s%d: {kind: ingest, as: sites, file: %[1]d.csv}\n", i)
	}
	if err := writeStudy(dir, "workflow.yaml", workflow.String(), tasks); err != nil {
		return 0, err
	}
	return idle("understory", dir, tasks, "Nothing to run", binary, "run", "workflow.yaml")
}

const snakefile = `rule all:
    input: expand("results/{i}.csv", i=range(%d))
rule copy:
    input: "{i,[0-9]+}.csv"
    output: "results/{i}.csv"
    shell: "cp {input} {output}"
`

func idleSnakemake(dir string, tasks int) (float64, error) {
	if err := writeStudy(dir, "Snakefile", fmt.Sprintf(snakefile, tasks), tasks); err != nil {
		return 0, err
	}
	return idle("Snakemake", dir, tasks, "Nothing to be done", "snakemake", "--cores", "2")
}

func writeStudy(dir, name, workflow string, inputs int) error {
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	for i := range inputs {
		content := fmt.Appendf(nil, "id,x,y,value\na,1000,2000,%d\nb,1500,2500,1\n", i)
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".csv")), content, 0o666); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, name), []byte(workflow), 0o666)
}

// idle runs a command once to do the work, and returns the median wall time of further runs.
func idle(label, dir string, tasks int, saysIdle, program string, arguments ...string) (float64, error) {
	var wall, cpu []float64
	for i := range 1 + repeats {
		command := exec.Command(program, arguments...)
		command.Dir = dir
		output, cost, err := study.Command(command)
		if err != nil {
			return 0, err
		}
		if strings.Contains(output, saysIdle) != (i > 0) {
			return 0, fmt.Errorf("only the first run of %s should do any work; run %d said:\n%s", label, i+1, output)
		}
		if i > 0 {
			wall, cpu = append(wall, cost.Wall), append(cpu, cost.CPU)
		}
	}
	slices.Sort(wall)
	slices.Sort(cpu)
	study.Row("%s | %d | %.3f | %.3f", label, tasks, wall[repeats/2], cpu[repeats/2])
	return wall[repeats/2], nil
}
