package parquet

import (
	"encoding/hex"
	"math/big"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v17/arrow/float16"
	"github.com/apache/arrow/go/v17/parquet/schema"
)

// spellFloat32 gives the decimal that was stored: 0.1, not 0.10000000149.
func spellFloat32(v float32) string { return strconv.FormatFloat(float64(v), 'f', -1, 32) }

// spellBool agrees with R and spreadsheets.
func spellBool(v bool) string {
	if v {
		return "TRUE"
	}
	return "FALSE"
}

func spellTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.999999999") }

func spellClock(t time.Time) string { return t.UTC().Format("15:04:05.999999999") }

func spellDecimal(unscaled *big.Int, scale int32) string {
	return unscaled.String() + "e" + strconv.Itoa(-int(scale))
}

func spellInteger(v int64, bits int, logical schema.LogicalType) string {
	switch kind := logical.(type) {
	case schema.DateLogicalType, *schema.DateLogicalType:
		return time.Unix(86400*v, 0).UTC().Format(time.DateOnly)
	case *schema.TimestampLogicalType:
		return spellTime(instant(v, kind.TimeUnit()))
	case *schema.TimeLogicalType:
		return spellClock(instant(v, kind.TimeUnit()))
	case *schema.DecimalLogicalType:
		return spellDecimal(big.NewInt(v), kind.Scale())
	case *schema.IntLogicalType:
		if !kind.IsSigned() {
			return strconv.FormatUint(uint64(v)<<(64-bits)>>(64-bits), 10)
		}
	}
	return strconv.FormatInt(v, 10)
}

func instant(v int64, unit schema.TimeUnitType) time.Time {
	switch unit {
	case schema.TimeUnitMillis:
		return time.UnixMilli(v)
	case schema.TimeUnitMicros:
		return time.UnixMicro(v)
	default:
		return time.Unix(0, v)
	}
}

func spellBytes(v []byte, logical schema.LogicalType) string {
	const longestDecimal = 32
	switch kind := logical.(type) {
	case *schema.DecimalLogicalType:
		v = v[max(0, len(v)-longestDecimal):]
		unscaled := new(big.Int).SetBytes(v)
		if len(v) > 0 && v[0] >= 0x80 { // two's complement
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(v))))
		}
		return spellDecimal(unscaled, kind.Scale())
	case schema.UUIDLogicalType:
		return hex.EncodeToString(v)
	case schema.Float16LogicalType:
		return spellFloat32(float16.FromLEBytes(v).Float32())
	}
	return string(v)
}
