package main

import "testing"

func newStand(t *testing.T) study { return newStudy(t, toyWorkflow) }
