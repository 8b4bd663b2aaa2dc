package mcmc

import (
	"math"
	"testing"

	"understory/internal/testkit"
)

func findMode(t *testing.T, target Target, start ...float64) Mode {
	t.Helper()
	m, err := FindMode(t.Context(), target, start)
	if err != nil || !m.Converged {
		t.Fatalf("mode %+v, error %v", m, err)
	}
	return m
}

func TestModeOfARidge(t *testing.T) {
	for _, target := range []Target{ridge(9, 0.99), Numeric(9, withoutGradient(ridge(9, 0.99)))} {
		m := findMode(t, target, make([]float64, 9)...)
		for i := range 9 {
			testkit.Near(t, "mode", m.X[i], float64(i), 1e-4*ridgeSD(i))
			testkit.Near(t, "SE", m.SE[i], ridgeSD(i), 1e-4*ridgeSD(i))
		}
		testkit.Near(t, "covariance", m.Covariance[2], 30*0.99*0.99, 1e-2)
	}
}

func TestMaximiseFollowsRosenbrocksValley(t *testing.T) {
	valley := Func(2, func(x, grad []float64) float64 {
		gap := x[1] - x[0]*x[0]
		grad[0], grad[1] = 400*gap*x[0]+2*(1-x[0]), -200*gap
		return -100*gap*gap - (1-x[0])*(1-x[0])
	})
	x, _, err := Maximise(t.Context(), valley, []float64{-1.2, 1}, 60)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "x", x[0], 1, 1e-5)
}

func TestModeBesideAWall(t *testing.T) {
	m := findMode(t, Func(1, func(x, grad []float64) float64 {
		grad[0] = 4/x[0] - 1e5
		return 4*math.Log(x[0]) - 1e5*x[0]
	}), 3)
	testkit.Near(t, "mode", m.X[0], 4e-5, 1e-9)
	testkit.Near(t, "SE", m.SE[0], 2e-5, 1e-8)
}

func TestFlatDirectionsHaveNoStandardError(t *testing.T) {
	m := findMode(t, Func(4, func(x, grad []float64) float64 {
		sum := x[0] + x[1]
		grad[0], grad[1], grad[2] = -sum, -sum, -4*x[2]
		return -sum*sum/2 - 2*x[2]*x[2]
	}), 1, 2, 3, 4)
	if m.Definite || !math.IsNaN(m.SE[0]) || !math.IsNaN(m.SE[3]) || cholesky(4, m.Covariance) == nil {
		t.Errorf("mode %+v", m)
	}
	testkit.Near(t, "the identified SE", m.SE[2], 0.5, 1e-8)
}

func TestAnEndlessSlopeDoesNotConverge(t *testing.T) {
	m, err := FindMode(t.Context(), Func(1, func(x, grad []float64) float64 { grad[0] = 1; return x[0] }), []float64{0})
	if err != nil || m.Converged {
		t.Errorf("mode %+v, error %v", m, err)
	}
}

func TestGradientErrorFindsTheWrongCoordinate(t *testing.T) {
	x := []float64{0.3, -1, 2}
	worst, _ := GradientError(logGammas(3), x)
	testkit.Near(t, "error of a right gradient", worst, 0, 1e-9)
	worst, coordinate := GradientError(Func(3, func(x, grad []float64) float64 {
		value := logGammas(3).LogDensity(x, grad)
		grad[1] *= 1.001
		return value
	}), x)
	if worst < 1e-4 || coordinate != 1 {
		t.Errorf("error %g at %d", worst, coordinate)
	}
}
