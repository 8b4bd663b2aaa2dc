package posterior

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Pooled combines the estimates from several imputations by Rubin's (1987) rules.
type Pooled struct {
	Mean     float64
	Within   float64 // the mean of the imputations' variances
	Between  float64 // the variance of their estimates
	Total    float64 // Within + (1 + 1/m)·Between
	Increase float64 // (Total − Within)/Within
	DF       float64 // degrees of freedom of the t reference; may be infinite
	Missing  float64 // fraction of information lost to imputation
}

// Rubin pools estimates and their squared standard errors. completeDF is the
// degrees of freedom that one complete data set would have; where it is finite,
// Barnard and Rubin's (1999) correction applies. Pass math.Inf(1) for a large
// sample. One imputation is returned as it is, with Between 0.
func Rubin(estimates, variances []float64, completeDF float64) Pooled {
	var p Pooled
	m := float64(len(estimates))
	p.Mean, p.Between = meanVariance(estimates)
	p.Within, _ = meanVariance(variances)
	if len(estimates) == 1 {
		return Pooled{Mean: p.Mean, Within: p.Within, Total: p.Within, DF: completeDF}
	}
	added := (1 + 1/m) * p.Between
	p.Total = p.Within + added
	share := 0.0
	if added != 0 {
		share, p.Increase = added/p.Total, added/p.Within
	}
	inverseDF := share * share / (m - 1)
	if !math.IsInf(completeDF, 1) {
		inverseDF += (completeDF + 3) / ((completeDF + 1) * completeDF * (1 - share))
	}
	p.DF = 1 / inverseDF
	p.Missing = share + (1-share)*2/(p.DF+3)
	return p
}

// Quantile returns a quantile of the pooled t reference, for interval ends.
func (p Pooled) Quantile(probability float64) float64 {
	standard := distuv.UnitNormal.Quantile(probability)
	switch {
	case !(p.DF > 0):
		return math.NaN()
	case p.DF < 1e6: // beyond this the two laws agree to six digits
		standard = distuv.StudentsT{Sigma: 1, Nu: p.DF}.Quantile(probability)
	}
	return p.Mean + standard*math.Sqrt(p.Total)
}
