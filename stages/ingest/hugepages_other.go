//go:build !linux

package ingest

func useHugePages(int64) {}
