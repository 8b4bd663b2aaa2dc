package jump

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/mcmc"
	"understory/models/shotnoise/internal/survey"
)

// walk moves the logarithm of σ (0) or of the lag (1).
func (s *Sampler) walk(which int, prior Prior, tune bool) {
	if prior.Family == Fixed {
		return
	}
	before, current := s.State, s.logLikelihood(s.rho, s.prints)
	value := []*float64{&s.Kernel.Sigma, &s.Kernel.Lag}[which]
	from := math.Log(*value)
	// A step of nearly fixed length travels further than a Gaussian one.
	to := from + math.Exp(s.LogSteps[which])*s.Stream.Normal(float64(2*s.Stream.IntN(2)-1), 0.35)
	*value = math.Exp(to)
	logRatio := prior.ofLog(to) - prior.ofLog(from)
	if logRatio > math.Inf(-1) {
		if which == 1 {
			logRatio += s.compensate(before.Kernel.Lag)
		}
		s.otherPrints = s.fillAll(s.otherPrints)
		s.sum(s.otherRho, s.otherPrints)
		logRatio += s.logLikelihood(s.otherRho, s.otherPrints) - current
	}
	accepted := 0.0
	if s.Stream.Accept(logRatio) {
		s.prints, s.otherPrints, s.rho, s.otherRho, accepted = s.otherPrints, s.prints, s.otherRho, s.rho, 1
	} else {
		s.State = before
	}
	if tune {
		s.LogSteps[which] += (accepted - 0.35) / math.Sqrt(float64(s.Tuned))
	}
}

// compensate follows a change of lag by rescaling the contributions, and the surveys' effects,
// so that about as many events are expected as before. Otherwise those counts would pin the lag
// down. The map is a shift of logarithms, so its ratio is only that of the priors.
func (s *Sampler) compensate(oldLag float64) (logRatio float64) {
	if !s.freeMean() || len(s.units.Dates) == 0 {
		return 0
	}
	was, now := s.arrivals(oldLag), s.arrivals(s.Kernel.Lag)
	logScale := math.Log(floats.Sum(was) / floats.Sum(now))
	if len(s.Effects) > 0 {
		s.Effects, logScale = slices.Clone(s.Effects), 0
		for i := range was {
			logScale += math.Log(was[i]/now[i]) / float64(len(was))
		}
		for i, effect := range s.Effects {
			s.Effects[i] *= was[i] / now[i] / math.Exp(logScale)
			logRatio += s.effectPrior(math.Log(s.Effects[i])) - s.effectPrior(math.Log(effect))
		}
	}
	logMean, scale := math.Log(s.Shape/s.Rate), math.Exp(logScale)
	s.Atoms, s.Rate = slices.Clone(s.Atoms), s.Rate/scale
	for k := range s.Atoms {
		s.Atoms[k].Value *= scale
	}
	return logRatio + s.Priors.Mean.ofLog(logMean+logScale) - s.Priors.Mean.ofLog(logMean)
}

// arrivals returns the offspring that fall in each interval, from parents that arise at unit rate.
func (s *Sampler) arrivals(lag float64) (counts []float64) {
	by := func(date float64) float64 { return date - s.Domain.From + lag*math.Expm1((s.Domain.From-date)/lag) }
	for i, end := range s.units.Dates[1:] {
		counts = append(counts, by(end)-by(s.units.Dates[i]))
	}
	return counts
}

func (s *Sampler) effectPrior(log float64) float64 {
	return -log * log / (2 * s.Priors.Effects * s.Priors.Effects)
}

// updateEffects trades each survey's effect against another's, which keeps their product at 1.
func (s *Sampler) updateEffects() {
	if len(s.Effects) < 2 {
		return
	}
	expected := make([]float64, len(s.Effects))
	floats.AddScaled(expected, s.Background, s.units.AllBase)
	for j := range s.prints {
		floats.AddScaled(expected, s.Contribution(j), s.prints[j].Caught)
	}
	for i := range s.Effects {
		k := (i + 1 + s.Stream.IntN(len(s.Effects)-1)) % len(s.Effects)
		own := func(i int, log float64) float64 {
			return s.units.Totals[i]*log - expected[i]*math.Exp(log) + s.effectPrior(log)
		}
		both, width := math.Log(s.Effects[i]*s.Effects[k]), 3/math.Sqrt(1+s.units.Totals[i]+s.units.Totals[k])
		log := mcmc.Slice(func(log float64) float64 { return own(i, log) + own(k, both-log) }, math.Log(s.Effects[i]), width, s.Stream)
		s.Effects[i], s.Effects[k] = math.Exp(log), math.Exp(both-log)
	}
	for j := range s.prints {
		s.prints[j].W = s.weigh(s.prints[j].Caught)
	}
}

// weigh sums amounts by interval, each times its survey's effect.
func (s *State) weigh(amounts []float64) (sum float64) {
	for i, amount := range amounts {
		sum += float64(amount * s.Effect(i))
	}
	return sum
}

// Effect returns what multiplies the intensity in one interval.
func (s *State) Effect(interval int) float64 {
	if len(s.Effects) == 0 {
		return 1
	}
	return s.Effects[interval]
}

func (s *Sampler) fill(f *footprint, place survey.Place) {
	s.Fill(&f.Footprint, place, s.Kernel)
	f.W = s.weigh(f.Caught)
}
