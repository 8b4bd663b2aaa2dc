package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"understory/pipeline"
)

const (
	redrawEvery = 100 * time.Millisecond
	logEvery    = time.Minute // of a long task's progress, off a terminal
	barCells    = 20
	maxBars     = 8
)

// progress shows a run: with bars on a terminal, and as plain lines elsewhere.
type progress struct {
	w        io.Writer
	quiet    bool
	terminal *os.File // nil for plain lines

	mu              sync.Mutex
	finished, total int
	running         []*bar
	explained       map[[2]string]bool // stage and reason
	drawnLines      int
	drawnAt         time.Time
}

type bar struct {
	task    *pipeline.Task
	share   float64
	shownAt time.Time
}

func newProgress(w io.Writer, tasks int, quiet bool) *progress {
	p := &progress{w: w, total: tasks, quiet: quiet, explained: map[[2]string]bool{}}
	if file, ok := w.(*os.File); ok && !quiet && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		p.terminal = file
	}
	return p
}

// Started explains a stage's tasks once for each distinct reason.
func (p *progress) Started(task *pipeline.Task, reason string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.running = append(p.running, &bar{task: task, shownAt: time.Now()})
	if key := [2]string{task.Stage, reason}; !p.explained[key] {
		p.explained[key] = true
		p.say("running " + task.ID() + ": " + reason)
	}
	p.draw()
}

func (p *progress) Progress(task *pipeline.Task, done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, b := range p.running {
		if b.task != task {
			continue
		}
		b.share = min(1, float64(done)/float64(max(total, 1)))
		if p.terminal == nil && time.Since(b.shownAt) > logEvery {
			b.shownAt = time.Now()
			p.say(fmt.Sprintf("%s: %.0f%%", task.ID(), 100*b.share))
		}
	}
	if time.Since(p.drawnAt) > redrawEvery {
		p.draw()
	}
}

func (p *progress) Remark(task *pipeline.Task, message string) { p.remark(task.ID(), message) }

func (p *progress) remark(subject, message string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.say(subject + ": " + message)
	p.draw()
}

func (p *progress) Finished(outcome *pipeline.Outcome) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.finished++
	p.running = slices.DeleteFunc(p.running, func(b *bar) bool { return b.task == outcome.Task })
	if outcome.Status == pipeline.Errored || outcome.Status == pipeline.Ran && p.terminal == nil {
		p.say(fmt.Sprintf("[%d/%d] %s %s (%s)", p.finished, p.total, outcome.Status, outcome.Task.ID(), brief(outcome.Elapsed)))
	}
	if outcome.Status != pipeline.Cached {
		p.draw()
	}
}

func (p *progress) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	fmt.Fprint(p.w, p.erasure())
}

func (p *progress) say(line string) {
	if !p.quiet {
		fmt.Fprintln(p.w, p.erasure()+printable(line))
	}
}

// erasure moves up over the bars, and clears them.
func (p *progress) erasure() string {
	lines := p.drawnLines
	if p.drawnLines = 0; lines == 0 {
		return ""
	}
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", lines)
}

func (p *progress) draw() {
	if p.terminal == nil {
		return
	}
	width, _, err := term.GetSize(int(p.terminal.Fd()))
	if err != nil || width < 2 {
		width = 80
	}
	var lines []string
	done := float64(p.finished)
	for i, b := range p.running {
		if done += b.share; i < maxBars {
			lines = append(lines, barLine(b.share, b.task.ID()))
		}
	}
	lines = append(lines, barLine(done/float64(p.total), fmt.Sprintf("in all: %d of %d tasks", p.finished, p.total)))
	frame := p.erasure()
	for _, line := range lines {
		frame += fmt.Sprintf("%.*s\n", width-1, printable(line)) // a wrapped line would throw erasure out
	}
	fmt.Fprint(p.w, frame)
	p.drawnLines, p.drawnAt = len(lines), time.Now()
}

func barLine(share float64, label string) string {
	full := min(barCells, int(share*barCells))
	return fmt.Sprintf("%s%s %3.0f%% %s", strings.Repeat("█", full), strings.Repeat("░", barCells-full), 100*share, label)
}
