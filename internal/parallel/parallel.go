// Package parallel spreads the columns of a large table over the processor's cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Columns calls work(0) to work(n-1), which must be independent. With many rows
// they run at once, and a panic in any is raised again in the caller.
func Columns(n, rows int, work func(k int)) {
	const manyRows = 1 << 16
	var next atomic.Int64
	drain := func() {
		for k := int(next.Add(1)) - 1; k < n; k = int(next.Add(1)) - 1 {
			work(k)
		}
	}
	if rows < manyRows {
		drain()
		return
	}
	var group sync.WaitGroup
	causes := make([]any, min(n, runtime.GOMAXPROCS(0)))
	for i := range causes {
		group.Go(func() {
			defer func() { causes[i] = recover() }()
			drain()
		})
	}
	group.Wait()
	for _, cause := range causes {
		if cause != nil {
			panic(cause)
		}
	}
}
