// Package regeneration fits seed and pollen dispersal, fecundity and survival to
// mapped, genotyped adults and juveniles (Chagneau 2009, chapter 3).
//
// A juvenile at x with genotype G arises from a Poisson process of intensity
//
//	λ(x, G) = S(x)·[Σₕ Uₕ·g(x − xₕ)·P(G | h) + Ū·d·β(x)·P(G | outside)]
//
// where S is survival, Uₕ the fecundity of adult h, g the seed kernel, d the
// density of adults outside the mapped window, and β the share of g that comes
// from there. P(G | h) averages over fathers, weighted by the pollen kernel.
package regeneration
