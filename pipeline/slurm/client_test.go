package slurm

import (
	"slices"
	"testing"
)

func TestArrayLimit(t *testing.T) {
	for config, want := range map[string]int{
		"":                               1001,
		"MaxArraySize            = 40\n": 40,
		"MaxArraySize            = 0\n":  0,
		"MaxArraySize = 5000\nSchedulerParameters     = bf_continue,max_array_tasks=300\n": 300,
	} {
		if got := arrayLimit(config); got != want {
			t.Errorf("arrayLimit(%q) = %d, want %d", config, got, want)
		}
	}
}

func TestFlagsRoundMemoryUp(t *testing.T) {
	got := Resources{Partition: "long", Time: "2-0", Memory: 1<<30 + 1}.flags()
	if want := []string{"--partition=long", "--time=2-0", "--mem=1025M"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
