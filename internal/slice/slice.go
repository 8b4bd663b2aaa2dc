// Package slice holds what the standard package slices lacks.
package slice

// Map returns f of each item.
func Map[T, R any](items []T, f func(T) R) []R {
	results := make([]R, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// Take returns the items at the given positions. Nil, which stands for absent, stays nil.
func Take[T any](items []T, positions []int) []T {
	if items == nil {
		return nil
	}
	taken := make([]T, len(positions))
	for i, position := range positions {
		taken[i] = items[position]
	}
	return taken
}
