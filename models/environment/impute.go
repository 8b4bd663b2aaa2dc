package environment

import (
	"context"
	"fmt"
	"math"
	"slices"

	"understory/internal/chain"
	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/random"
)

// Kriged returns the posterior mean of every field at the targets, on the latent
// scale, as [field][target].
func (p *Posterior) Kriged(ctx context.Context, targets Targets) ([][]float64, error) {
	m := p.model
	nodes, err := m.nodesOf(targets)
	if err != nil {
		return nil, err
	}
	draws := p.draws(m.mapDraws(len(nodes)) / 2)
	kriged := field.Split(make([]float64, m.fields*len(nodes)), m.fields)
	request := kriging{draws: draws, targets: nodes, covariates: targets.Covariates, fields: everyField[:m.fields], meansOnly: true}
	return kriged, m.krige(ctx, request, func(f forecast) {
		for _, means := range f.mean {
			for k, mean := range means {
				kriged[k][f.target] += mean / float64(len(draws))
			}
		}
	})
}

// Impute returns imputation number i, from 0, of count that are spread evenly
// over the chains. Its Map is one joint draw at the targets. Its Grid, if the
// targets are the centres of one, and Kriged are left for the caller.
func (p *Posterior) Impute(targets Targets, i, count int, seed uint64) (field.Imputation, error) {
	m := p.model
	if _, err := m.nodesOf(targets); err != nil {
		return field.Imputation{}, err
	}
	d := m.decodeState(spaced(p.states(), i, count))
	result := field.Imputation{Covariance: d.Covariance, Data: p.pseudoData(d)}
	// The map is drawn from the log rates themselves, since it needs no stand-in for the counts.
	law, err := field.Conditional(d.Covariance, field.Data{Nodes: m.nodes, Values: d.values}, everyField[:m.fields], targets.Points)
	if err != nil {
		return result, fmt.Errorf("imputing the environment: %w", err)
	}
	result.Map = field.Split(law.Draw(random.New(seed)), m.fields)
	trend := field.Split(make([]float64, law.Dim()), m.fields)
	for index := range m.variables {
		v := &m.variables[index]
		result.Variables = append(result.Variables, m.link(index, d.parameters))
		for k := v.first; k < v.first+v.fields; k++ {
			for target := range targets.Points {
				trend[k][target] = d.trend(k, v, targets.Covariates, target)
				result.Map[k][target] += d.mean[k] + trend[k][target]
			}
		}
		if len(v.covariates) > 0 {
			result.Trend = trend
		}
	}
	return result, nil
}

// Imputations returns count whole imputations on a grid, given any covariates at its cells.
func (p *Posterior) Imputations(ctx context.Context, grid geom.Grid, covariates map[string][]float64, count int, seed uint64) ([]field.Imputation, error) {
	targets := Targets{grid.Centres(), covariates}
	kriged, err := p.Kriged(chain.Unwatched(ctx), targets)
	if err != nil {
		return nil, err
	}
	all := make([]field.Imputation, count)
	for i := range all {
		if all[i], err = p.Impute(targets, i, count, random.DeriveNth(seed, "imputation", i)); err != nil {
			return nil, err
		}
		all[i].Grid, all[i].Kriged = grid, kriged
	}
	return all, nil
}

// pseudoData returns a draw's values, except for counts. A drawn log rate would
// pin its field at the site, so the count's likelihood is replaced by the normal
// one that has its posterior mean slope and curvature (Opper and Archambeau 2009):
//
//	value = E[η] + (count − E[μ])/E[μ],   variance = 1/E[μ],   μ = exposure·exp(η).
func (p *Posterior) pseudoData(d draw) field.Data {
	m := p.model
	data := field.Data{Nodes: m.nodes, Values: d.values}
	if !slices.ContainsFunc(m.config.Variables, func(v Variable) bool { return v.Family == Poisson }) {
		return data
	}
	data.Values, data.Noise = slices.Clone(d.values), make([]float64, len(m.nodes))
	draws := p.draws(statesInAll)
	for i, t := range m.terms {
		v, k := &m.variables[t.variable], m.nodes[i].Field
		if v.Family != Poisson {
			continue
		}
		var eta, mu float64
		for _, other := range draws {
			own := other.values[i] + other.meanAt(k, v, t.row)
			eta, mu = eta+own/float64(len(draws)), mu+math.Exp(own+t.logExposure)/float64(len(draws))
		}
		mu = max(mu, 1e-12)
		data.Values[i], data.Noise[i] = eta+(t.value-mu)/mu-d.meanAt(k, v, t.row), 1/mu
	}
	return data
}
