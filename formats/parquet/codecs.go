package parquet

import (
	"sync"

	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
)

// quickSnappy writes the same format as the library's codec, which allocates
// every page anew and took a tenth of the time of ingesting a large table.
type quickSnappy struct{ compress.Codec }

func init() {
	standard, _ := compress.GetCodec(compress.Codecs.Snappy) // always registered
	compress.RegisterCodec(compress.Codecs.Snappy, quickSnappy{standard})
	standard, _ = compress.GetCodec(compress.Codecs.Zstd)
	compress.RegisterCodec(compress.Codecs.Zstd, boundedZstd{standard})
}

func (quickSnappy) EncodeLevel(dst, src []byte, _ int) []byte { return s2.EncodeSnappy(dst, src) }

// Decode keeps to dst, which has the size that the page declares. Like the library's codecs, it panics on damage.
func (q quickSnappy) Decode(dst, src []byte) []byte {
	if len(src) == 0 && len(dst) == 0 {
		return dst
	}
	if size, err := s2.DecodedLen(src); err != nil || size != len(dst) {
		panic(errShortPage)
	}
	return q.Codec.Decode(dst, src)
}

// boundedZstd keeps to dst too.
type boundedZstd struct{ compress.Codec }

var zstdDecoder = sync.OnceValue(func() *zstd.Decoder {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) // the option is valid
	return decoder
})

func (boundedZstd) Decode(dst, src []byte) []byte {
	plain, err := zstdDecoder().DecodeAll(src, dst[:0])
	if err != nil || len(plain) != len(dst) {
		panic(errShortPage)
	}
	return plain
}
