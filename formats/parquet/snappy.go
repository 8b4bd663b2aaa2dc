package parquet

import (
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/klauspost/compress/s2"
)

// quickSnappy writes the same format as the library's codec, which allocates
// every page anew and took a tenth of the time of ingesting a large table.
type quickSnappy struct{ compress.Codec }

func init() {
	standard, _ := compress.GetCodec(compress.Codecs.Snappy) // always registered
	compress.RegisterCodec(compress.Codecs.Snappy, quickSnappy{standard})
}

func (quickSnappy) EncodeLevel(dst, src []byte, _ int) []byte { return s2.EncodeSnappy(dst, src) }
