// Package random gives reproducible random streams and the variates that the
// models draw from them. There is no global generator.
//
// A continuous variate with invalid parameters is NaN. A discrete one has no
// such value and panics, so callers check what users supply.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
)

// Stream is a PCG generator. It is gob-encodable, so a *Stream in a chain's
// state resumes at the same draw. It is not safe for concurrent use.
type Stream struct {
	*rand.Rand
	source *rand.PCG
}

// New returns the stream of a seed. Neighbouring seeds give unrelated streams.
func New(seed uint64) *Stream {
	high := splitMix(seed)
	source := rand.NewPCG(high, splitMix(high))
	return &Stream{rand.New(source), source}
}

// Derive returns the seed of a named part of some work, such as
// Derive(seed, "chain", "2"). Labels count in order, and their boundaries matter.
func Derive(seed uint64, labels ...string) uint64 {
	message := binary.LittleEndian.AppendUint64(nil, seed)
	for _, label := range labels {
		message = binary.LittleEndian.AppendUint64(message, uint64(len(label)))
		message = append(message, label...)
	}
	sum := sha256.Sum256(message)
	return binary.LittleEndian.Uint64(sum[:])
}

// DeriveNth returns the seed of the nth of many like parts, such as replicates.
func DeriveNth(seed uint64, label string, n int) uint64 {
	return Derive(seed, label, fmt.Sprint(n))
}

// Float64 returns a uniform variate on [0, 1). It equals the embedded method,
// without the call through an interface.
func (s *Stream) Float64() float64 {
	return float64(s.source.Uint64()<<11>>11) / (1 << 53)
}

// Open returns a uniform variate on (0, 1), whose logarithm and logit are finite.
func (s *Stream) Open() float64 {
	return (float64(s.source.Uint64()>>12) + 0.5) / (1 << 52)
}

// GobEncode implements gob.GobEncoder.
func (s *Stream) GobEncode() ([]byte, error) {
	return s.source.MarshalBinary()
}

// GobDecode implements gob.GobDecoder.
func (s *Stream) GobDecode(data []byte) error {
	source := new(rand.PCG)
	if err := source.UnmarshalBinary(data); err != nil {
		return fmt.Errorf("decoding a random stream: %w", err)
	}
	*s = Stream{rand.New(source), source}
	return nil
}

// splitMix is one output of the SplitMix64 generator, a bijection that scatters bits.
func splitMix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
