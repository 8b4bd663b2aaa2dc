package main

import (
	"path/filepath"
	"strings"

	"understory/internal/fault"
	"understory/pipeline/results"
)

// writeDepfile writes a Make rule by which target, or else every result, depends on the inputs.
func writeDepfile(path, target string, published, inputs []string) error {
	if target != "" {
		published = []string{target}
	}
	targets, err := makeWords(published, true)
	if err != nil {
		return err
	}
	prerequisites, err := makeWords(inputs, false)
	if err != nil {
		return err
	}
	// A rule of its own keeps Make going when an input is renamed or removed.
	orphans, _ := makeWords(inputs, true)
	rules := "# Written by understory run.\n" + targets + ": " + prerequisites + "\n\n" + orphans + ":\n"
	return results.WriteIfChanged(path, []byte(rules))
}

// makeEscaper quotes all that GNU Make reads as syntax in a rule. An equals sign
// has no escape, but is safe as the result of a function; a semicolon needs both.
var makeEscaper = strings.NewReplacer(
	"$", "$$", " ", `\ `, "#", `\#`, ":", `\:`, "*", `\*`, "?", `\?`, "[", `\[`, "=", "$(strip =)", ";", `\\\;`)

func makeWords(paths []string, asTargets bool) (string, error) {
	words := make([]string, len(paths))
	for i, path := range paths {
		word := filepath.ToSlash(path)
		if strings.ContainsAny(word, "\n\r\t\\") || strings.HasSuffix(word, ")") || strings.HasSuffix(word, "&") || strings.HasPrefix(word, "~") {
			return "", fault.New("Make has no way to name the file %q", path).Fix("rename it, or leave out --depfile")
		}
		if words[i] = makeEscaper.Replace(word); asTargets {
			words[i] = strings.ReplaceAll(words[i], "%", `\%`)
		} else {
			words[i] = strings.ReplaceAll(words[i], "|", `\|`)
		}
	}
	return strings.Join(words, " \\\n  "), nil
}
