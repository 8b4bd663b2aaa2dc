package projection

import (
	"math"
	"math/cmplx"
)

// method maps longitude from the central meridian, and latitude, both in
// radians, to metres from the projection's natural origin, and back.
type method interface {
	forward(lon, lat float64) (x, y float64)
	inverse(x, y float64) (lon, lat float64)
}

// The GRS 80 ellipsoid. That of WGS 84 differs from it by 0.1 mm.
const (
	radius     = 6378137.0
	flattening = 1 / 298.257222101
	e2         = flattening * (2 - flattening)
	degree     = math.Pi / 180
)

var eccentricity = math.Sqrt(e2)

// isometric is the latitude ψ in which conformal maps are written.
func isometric(lat float64) float64 {
	return math.Asinh(math.Tan(lat)) - eccentricity*math.Atanh(eccentricity*math.Sin(lat))
}

// fromIsometric iterates a map that gains a factor of e² each time.
func fromIsometric(psi float64) float64 {
	lat := 0.0
	for range 8 {
		lat = math.Atan(math.Sinh(psi + eccentricity*math.Atanh(eccentricity*math.Sin(lat))))
	}
	return lat
}

// authalic is q, proportional to the area between the equator and a latitude.
func authalic(lat float64) float64 {
	sin := math.Sin(lat)
	return (1 - e2) * (sin/(1-e2*sin*sin) + math.Atanh(eccentricity*sin)/eccentricity)
}

func fromAuthalic(q float64) float64 {
	lat := math.Asin(q / authalic(math.Pi/2))
	for range 5 {
		sin, cos := math.Sincos(lat)
		lat += (q - authalic(lat)) * (1 - e2*sin*sin) * (1 - e2*sin*sin) / (2 * (1 - e2) * cos)
	}
	return lat
}

// parallel is the radius of a parallel, in equatorial radii.
func parallel(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return cos / math.Sqrt(1-e2*sin*sin)
}

// transverseMercator has its origin on the equator. It uses Krüger's series in
// the third flattening n, to n⁴, which errs by well under a millimetre.
type transverseMercator struct{ scale float64 }

const (
	n1               = flattening / (2 - flattening)
	n2               = n1 * n1
	n3               = n2 * n1
	n4               = n3 * n1
	rectifyingRadius = radius / (1 + n1) * (1 + n2/4 + n4/64)
)

var (
	toPlane  = [4]float64{n1/2 - 2*n2/3 + 5*n3/16 + 41*n4/180, 13*n2/48 - 3*n3/5 + 557*n4/1440, 61*n3/240 - 103*n4/140, 49561 * n4 / 161280}
	toSphere = [4]float64{n1/2 - 2*n2/3 + 37*n3/96 - n4/360, n2/48 + n3/15 - 437*n4/1440, 17*n3/480 - 37*n4/840, 4397 * n4 / 161280}
)

// sineSeries is Σ c[j] sin(2(j+1)z), by Clenshaw's recurrence.
func sineSeries(c [4]float64, z complex128) complex128 {
	var next, after complex128
	twiceCos := 2 * cmplx.Cos(2*z)
	for j := len(c) - 1; j >= 0; j-- {
		next, after = complex(c[j], 0)+twiceCos*next-after, next
	}
	return next * cmplx.Sin(2*z)
}

func (m transverseMercator) forward(lon, lat float64) (x, y float64) {
	tan := math.Sinh(isometric(lat))
	sin, cos := math.Sincos(lon)
	z := complex(math.Atan2(tan, cos), math.Asinh(sin/math.Hypot(tan, cos)))
	z += sineSeries(toPlane, z)
	return m.scale * rectifyingRadius * imag(z), m.scale * rectifyingRadius * real(z)
}

func (m transverseMercator) inverse(x, y float64) (lon, lat float64) {
	z := complex(y, x) / complex(m.scale*rectifyingRadius, 0)
	z -= sineSeries(toSphere, z)
	sin, cos := math.Sincos(real(z))
	sinh := math.Sinh(imag(z))
	return math.Atan2(sinh, cos), fromIsometric(math.Asinh(sin / math.Hypot(sinh, cos)))
}

// conic draws each parallel as an arc of radius rho(lat), and each meridian at the angle n·lon.
type conic struct {
	n, origin float64
	rho, lat  func(float64) float64

	degrees   [3]float64 // the origin and the standard parallels, as defined
	conformal bool
}

// lambert is the conformal conic with two standard parallels, given in degrees.
func lambert(origin, first, second float64) conic {
	degrees := [3]float64{origin, first, second}
	first, second = first*degree, second*degree
	n := math.Log(parallel(first)/parallel(second)) / (isometric(second) - isometric(first))
	c := radius * parallel(first) * math.Exp(n*isometric(first)) / n
	return conic{
		n: n, origin: origin * degree, degrees: degrees, conformal: true,
		rho: func(lat float64) float64 { return c * math.Exp(-n*isometric(lat)) },
		lat: func(rho float64) float64 { return fromIsometric(-math.Log(rho/c) / n) },
	}
}

// albers is the equal-area conic with two standard parallels, given in degrees.
func albers(origin, first, second float64) conic {
	m1, m2, q1 := parallel(first*degree), parallel(second*degree), authalic(first*degree)
	n := (m1*m1 - m2*m2) / (authalic(second*degree) - q1)
	c := m1*m1 + n*q1
	return conic{
		n: n, origin: origin * degree, degrees: [3]float64{origin, first, second},
		rho: func(lat float64) float64 { return radius * math.Sqrt(c-n*authalic(lat)) / n },
		lat: func(rho float64) float64 { return fromAuthalic((c - rho*rho*n*n/(radius*radius)) / n) },
	}
}

func (m conic) forward(lon, lat float64) (x, y float64) {
	sin, cos := math.Sincos(m.n * lon)
	rho := m.rho(lat)
	return rho * sin, m.rho(m.origin) - rho*cos
}

func (m conic) inverse(x, y float64) (lon, lat float64) {
	sign := math.Copysign(1, m.n)
	y = m.rho(m.origin) - y
	return math.Atan2(sign*x, sign*y) / m.n, m.lat(sign * math.Hypot(x, y))
}

// azimuthal is Lambert's equal-area projection about a latitude, in degrees, short of the poles.
type azimuthal struct{ origin float64 }

// sphere gives the equal-area sphere's radius, the origin's latitude on it, and
// the stretch that makes the map true to shape at the origin.
func (m azimuthal) sphere() (r, sin0, cos0, stretch float64) {
	pole := authalic(math.Pi / 2)
	r = radius * math.Sqrt(pole/2)
	sin0, cos0 = math.Sincos(math.Asin(authalic(m.origin*degree) / pole))
	return r, sin0, cos0, radius * parallel(m.origin*degree) / (r * cos0)
}

func (m azimuthal) forward(lon, lat float64) (x, y float64) {
	r, sin0, cos0, stretch := m.sphere()
	sin, cos := math.Sincos(math.Asin(authalic(lat) / authalic(math.Pi/2)))
	b := r * math.Sqrt(2/(1+sin0*sin+cos0*cos*math.Cos(lon)))
	return b * stretch * cos * math.Sin(lon), b / stretch * (cos0*sin - sin0*cos*math.Cos(lon))
}

func (m azimuthal) inverse(x, y float64) (lon, lat float64) {
	r, sin0, cos0, stretch := m.sphere()
	x, y = x/stretch, y*stretch
	rho := max(math.Hypot(x, y), 1e-12)
	sin, cos := math.Sincos(2 * math.Asin(rho/(2*r)))
	return math.Atan2(x*sin, rho*cos0*cos-y*sin0*sin), fromAuthalic(authalic(math.Pi/2) * (cos*sin0 + y*sin*cos0/rho))
}

// webMercator applies the sphere's formulas to the ellipsoid's coordinates.
type webMercator struct{}

func (webMercator) forward(lon, lat float64) (x, y float64) {
	return radius * lon, radius * math.Asinh(math.Tan(lat))
}

func (webMercator) inverse(x, y float64) (lon, lat float64) {
	return x / radius, math.Atan(math.Sinh(y / radius))
}
