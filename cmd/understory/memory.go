package main

import (
	"os"
	"regexp"
	"strconv"
)

// memoryLimits are where Linux says how much memory there is to use: the
// machine's, and that of a container or a cluster job.
var memoryLimits = []struct {
	path    string
	pattern string
	unit    int64
}{
	{"/proc/meminfo", `MemAvailable:\s+(\d+) kB`, 1024},
	{"/sys/fs/cgroup/memory.max", `^(\d+)`, 1},
	{"/sys/fs/cgroup/memory/memory.limit_in_bytes", `^(\d+)`, 1},
}

// freeMemory returns the least of those limits in bytes, or 0 where none is known.
func freeMemory() (least int64) {
	for _, limit := range memoryLimits {
		content, _ := os.ReadFile(limit.path)
		if match := regexp.MustCompile(limit.pattern).FindSubmatch(content); match != nil {
			if amount, err := strconv.ParseInt(string(match[1]), 10, 64); err == nil && (least == 0 || amount*limit.unit < least) {
				least = amount * limit.unit
			}
		}
	}
	return least
}
