package table

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
)

const (
	packedColumn = "value"
	packedTexts  = "texts"
	packedLayout = "layout"
	nilLength    = -1
)

// Pack lays a plain value out as a one-column table, for one task to hand to
// the next. It takes numbers, strings and bools, and slices, arrays, pointers,
// string-keyed maps and all-exported structs of them. Equal values give equal tables.
func Pack[T any](value T) (*Table, error) {
	layout, err := layoutOf(reflect.TypeFor[T](), nil)
	if err != nil {
		return nil, err
	}
	var p packer
	p.pack(reflect.ValueOf(&value).Elem())
	texts, err := json.Marshal(p.texts)
	if err != nil {
		return nil, err
	}
	return New(Floats(packedColumn, p.numbers)).Set(packedTexts, string(texts)).Set(packedLayout, layout), nil
}

// Unpack reverses Pack. It refuses a table packed from a type of another shape.
func Unpack[T any](t *Table) (T, error) {
	var value T
	layout, err := layoutOf(reflect.TypeFor[T](), nil)
	if err != nil {
		return value, err
	}
	if t.Attributes[packedLayout] != layout || t.Column(packedColumn) == nil {
		return value, fmt.Errorf("the table does not hold a packed %T", value)
	}
	p := packer{numbers: t.Column(packedColumn).Floats}
	if err := json.Unmarshal([]byte(t.Attributes[packedTexts]), &p.texts); err != nil {
		return value, err
	}
	p.unpack(reflect.ValueOf(&value).Elem())
	return value, nil
}

// layoutOf spells a type's shape, and refuses what Pack would lose.
func layoutOf(t reflect.Type, within []reflect.Type) (string, error) {
	if slices.Contains(within, t) {
		return "recursive", nil
	}
	within = append(within, t)
	switch t.Kind() {
	case reflect.Struct:
		var fields []string
		for field := range t.Fields() {
			inner, err := layoutOf(field.Type, within)
			if err != nil {
				return "", err
			}
			if !field.IsExported() {
				return "", fmt.Errorf("cannot pack %v: field %s is not exported", t, field.Name)
			}
			fields = append(fields, field.Name+" "+inner)
		}
		return "{" + strings.Join(fields, "; ") + "}", nil
	case reflect.Slice, reflect.Array, reflect.Pointer, reflect.Map:
		if t.Kind() == reflect.Map && t.Key().Kind() != reflect.String {
			return "", fmt.Errorf("cannot pack %v: its keys are not strings", t)
		}
		inner, err := layoutOf(t.Elem(), within)
		return t.Kind().String() + " " + inner, err
	case reflect.Func, reflect.Chan, reflect.Interface, reflect.Complex64, reflect.Complex128, reflect.UnsafePointer:
		return "", fmt.Errorf("cannot pack %v", t)
	default:
		return t.Kind().String(), nil
	}
}

// packer is a queue of numbers and one of texts, filled and emptied in the same order.
type packer struct {
	numbers []float64
	texts   []string
}

func (p *packer) push(v float64) { p.numbers = append(p.numbers, v) }

func (p *packer) pop() float64 {
	v := p.numbers[0]
	p.numbers = p.numbers[1:]
	return v
}

// pushWhole splits an integer that a float64 might round; NaN announces the halves.
func (p *packer) pushWhole(v int64) {
	if v > -1<<53 && v < 1<<53 {
		p.push(float64(v))
		return
	}
	p.numbers = append(p.numbers, math.NaN(), float64(v>>32), float64(uint32(v)))
}

func (p *packer) popWhole() int64 {
	if v := p.pop(); !math.IsNaN(v) {
		return int64(v)
	}
	high := int64(p.pop())
	return high<<32 | int64(p.pop())
}

func (p *packer) pack(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanFloat():
		p.push(v.Float())
	case v.CanInt():
		p.pushWhole(v.Int())
	case v.CanUint():
		p.pushWhole(int64(v.Uint()))
	case kind == reflect.Bool && v.Bool():
		p.push(1)
	case kind == reflect.Bool:
		p.push(0)
	case kind == reflect.String:
		p.texts = append(p.texts, v.String())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			p.pack(v.Field(i))
		}
	case kind != reflect.Array && v.IsNil():
		p.push(nilLength)
	case kind == reflect.Pointer:
		p.push(1)
		p.pack(v.Elem())
	case kind == reflect.Map:
		p.push(float64(v.Len()))
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		for _, key := range keys {
			p.pack(key)
			p.pack(v.MapIndex(key))
		}
	default:
		p.push(float64(v.Len()))
		for i := range v.Len() {
			p.pack(v.Index(i))
		}
	}
}

func (p *packer) unpack(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanFloat():
		v.SetFloat(p.pop())
	case v.CanInt():
		v.SetInt(p.popWhole())
	case v.CanUint():
		v.SetUint(uint64(p.popWhole()))
	case kind == reflect.Bool:
		v.SetBool(p.pop() == 1)
	case kind == reflect.String:
		v.SetString(p.texts[0])
		p.texts = p.texts[1:]
	case kind == reflect.Struct:
		for i := range v.NumField() {
			p.unpack(v.Field(i))
		}
	default:
		if length := int(p.pop()); length != nilLength {
			p.unpackElements(v, length)
		}
	}
}

func (p *packer) unpackElements(v reflect.Value, length int) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		p.unpack(v.Elem())
	case reflect.Map:
		v.Set(reflect.MakeMapWithSize(v.Type(), length))
		for range length {
			key, element := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			p.unpack(key)
			p.unpack(element)
			v.SetMapIndex(key, element)
		}
	default:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), length, length))
		}
		for i := range length {
			p.unpack(v.Index(i))
		}
	}
}
