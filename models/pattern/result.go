package pattern

// Result holds curves, indices and tests, in the order of Data.Species, to
// which each From and To is an index. Whatever the data leave undefined is NaN.
type Result struct {
	K         []Curve
	Nearest   []Nearest
	Indices   []Index
	Tests     []Test
	Community *Community // nil with fewer than two species to place
	Triple    *Triple
	Notes     []Note
}

// Note is a caveat in plain words, with a stable code.
type Note struct{ Code, Text string }

// Curve is Ripley's K and the pair correlation, at Config.Radii, of To around From.
type Curve struct {
	From, To       int
	Inhomogeneous  bool
	K, Correlation []float64
}

// Nearest is the distribution of the distance to the nearest tree of To: F from
// anywhere, and G from a tree of From.
type Nearest struct {
	From, To         int
	Inhomogeneous    bool
	R, F, G, Poisson []float64
}

// Index is one measure of how two species are arranged.
type Index struct {
	From, To  int
	Name      string
	Null      Null // the model under which it is tested
	Value     float64
	Kept      int     // the quadrats, probes, distances or trees that it rests on
	TextbookP float64 // from its classical test, if it has one
}

// Null is a model that a test simulates.
type Null string

// The null models.
const (
	CompleteRandomness    Null = "csr"
	Independence          Null = "independence"
	RandomLabelling       Null = "random_labelling"
	PoissonGivenIntensity Null = "poisson_given_intensity"
	IndependenceInHabitat Null = "independence_given_intensity"
)

// Effect is the way in which a pattern departs from a null model.
type Effect string

// The effects. Mixed is one way at some distances and the other way at others;
// Unsigned comes from a statistic that has no direction.
const (
	NoEffect   Effect = "none"
	Attraction Effect = "attraction"
	Repulsion  Effect = "repulsion"
	Clumped    Effect = "clumped"
	Regular    Effect = "regular"
	Mixed      Effect = "mixed"
	Unsigned   Effect = "departure"
)

// EnvelopeTest is the Name of a test of a whole curve. Any other test is named after its Index.
const EnvelopeTest = "envelope"

// Test is one Monte Carlo test.
type Test struct {
	From, To                    int
	Name                        string
	Null                        Null
	Method                      string // how the null model was simulated
	Statistic, NullMean, NullSD float64
	Simulations                 int
	P                           float64
	Adjusted                    float64 // over all tests of the same Name and Null
	Effect                      Effect  // NoEffect unless Adjusted is at most Config.Level
	Envelope                    *Envelope
}

// Envelope is a tested curve, L(r) − r or g(r), with the mean and the global band of its simulations.
type Envelope struct{ R, Observed, Mean, Low, High []float64 }

// Community sets species out by the quadrats that they share.
type Community struct {
	Species    []int // those placed; other fields index this list
	Side       float64
	Quadrats   int
	Distances  [][]float64
	Forks      []Fork
	Cophenetic float64
	Axes       []Axis
}

// Fork joins two nodes of a tree. With S species, nodes below S are leaves, and node S + i is fork i.
type Fork struct {
	Left, Right     int
	Height, Support float64
}

// Axis is one principal coordinate.
type Axis struct {
	Share  float64
	Scores []float64
}

// Triple tests three species' presences in quadrats for mutual independence.
type Triple struct {
	Quadrats                 int
	Pearson, LikelihoodRatio float64
	P, TextbookP             float64 // P needs a rectangle
}
