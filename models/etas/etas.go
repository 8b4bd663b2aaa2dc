// Package etas fits the epidemic-type aftershock sequence model, in which events
// arise from a background and as offspring of earlier events:
//
//	λ(t, x) = μ·u(x) + Σ_{tⱼ<t} A·exp(α·mⱼ)·g(t − tⱼ)·f(x − xⱼ | mⱼ).
//
// Without positions u and f drop out, and without magnitudes α does. The model
// and its four laws g follow Valmy (2012, chapter 5); docs/etas.md lists the departures.
package etas

import (
	"understory/internal/geom"
	"understory/models/etas/internal/lag"
)

// Trigger names the law of the delay between an event and its offspring.
type Trigger = lag.Family

// The triggering laws.
const (
	Omori     = lag.Omori
	Gamma     = lag.Gamma
	Weibull   = lag.Weibull
	LogNormal = lag.LogNormal
)

// Background names the form of u, the background's density in space.
type Background string

// The backgrounds. Only Sample draws the mixture; Fit puts the kernel estimate in its place.
const (
	Uniform   Background = "uniform"
	Kernel    Background = "kernel"
	Dirichlet Background = "dirichlet"
)

// Data is a catalogue of finite values, in any order.
type Data struct {
	Times      []float64
	Magnitudes []float64    // nil if unmarked
	Points     []geom.Point // nil for a temporal model; otherwise all in Config.Window
}

// Config says which events count, and how. Its zero value fits all of a temporal catalogue.
type Config struct {
	// Period is (start, end]. Earlier events act only as parents, and later ones are
	// left out. If nil it runs from the first event to the last.
	Period *[2]float64
	// Events below MinMagnitude are left out or, with Floor, raised to it.
	MinMagnitude *float64
	Floor        bool
	// ReferenceMagnitude is the one to which A, K and the σ refer; the threshold by default.
	ReferenceMagnitude *float64
	// MaxMagnitude ends the law of magnitudes; the largest seen by default.
	MaxMagnitude *float64
	// Jitter is the resolution of rounded times, within which each is redrawn.
	Jitter float64

	Window     geom.Window
	Background Background
	Bandwidth  float64 // the least for the kernel estimate; √area/40 by default

	Priors *Priors // scaled to the catalogue by default
}

// Parameters is one fully specified process.
type Parameters struct {
	Trigger Trigger
	Mu      float64 // background events in the window, per unit of time
	// An event of the given Magnitude has Offspring direct offspring within Horizon
	// of it, or in all if Horizon is 0. Unlike A, this is finite for Omori's p ≤ 1.
	Offspring, Magnitude, Horizon float64
	Alpha                         float64
	// Scale and Shape are c and p, except that the log-normal law's c is ln Scale.
	Scale, Shape float64
	// Offspring of an event of Magnitude + m scatter with sds Sigma·exp(Gamma·m/2).
	SigmaX, SigmaY, Gamma float64

	Surface Surface
	Marks   Marks
}

// Limits on the number of events. In space, a dense sequence costs all its pairs.
const (
	MinEvents        = 10
	MaxEvents        = 2_000_000
	MaxSpatialEvents = 30_000
)
