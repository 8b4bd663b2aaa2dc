package index

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Table is a 2×2 table of counts.
type Table [2][2]float64

func (t Table) total() float64 { return t[0][0] + t[0][1] + t[1][0] + t[1][1] }

func (t Table) cross() float64 { return t[0][0]*t[1][1] - t[0][1]*t[1][0] }

func (t Table) margins() float64 {
	return (t[0][0] + t[0][1]) * (t[1][0] + t[1][1]) * (t[0][0] + t[1][0]) * (t[0][1] + t[1][1])
}

// Phi is the correlation between row and column, or NaN if either is constant.
func (t Table) Phi() float64 { return t.cross() / math.Sqrt(t.margins()) }

// ChiSquared is (q − 1)·max(0, |ad − bc| − q/2)²/M, with M the product of the margins.
func (t Table) ChiSquared() float64 {
	q := t.total()
	excess := max(0, math.Abs(t.cross())-q/2)
	return (q - 1) * excess * excess / t.margins()
}

// Cube is a 2×2×2 table of counts.
type Cube [2]Table

// Mutual returns Pearson's statistic and the likelihood ratio for the mutual
// independence of the three factors, on 4 degrees of freedom.
func (c Cube) Mutual() (pearson, ratio float64) {
	var margins [3][2]float64
	for cell := range 8 {
		for axis := range margins {
			margins[axis][cell>>axis&1] += c[cell&1][cell>>1&1][cell>>2]
		}
	}
	q := margins[0][0] + margins[0][1]
	for cell := range 8 {
		found, expected := c[cell&1][cell>>1&1][cell>>2], margins[0][cell&1]*margins[1][cell>>1&1]*margins[2][cell>>2]/(q*q)
		pearson += (found - expected) * (found - expected) / expected
		if found > 0 {
			ratio += 2 * found * math.Log(found/expected)
		}
	}
	return pearson, ratio
}

// chiSquaredTail is the chance of a greater statistic, or NaN for NaN.
func chiSquaredTail(statistic, degrees float64) float64 {
	if math.IsNaN(statistic) {
		return statistic
	}
	return distuv.ChiSquared{K: degrees}.Survival(statistic)
}
