package text

import (
	"bytes"
	"compress/gzip"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"understory/internal/fault"
)

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func TestEveryEncodingRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	words := []string{"id", ",", "\n", "forêt ", "12.5", "€ "}
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	for range 200 {
		want := "header"
		for range 30 {
			want += words[random.IntN(len(words))]
		}
		saved := strings.ReplaceAll(want, "\n", []string{"\n", "\r\n", "\r"}[random.IntN(3)])
		data, _ := encodings[random.IntN(len(encodings))].NewEncoder().Bytes([]byte(saved))
		data, err := gunzip(gzipped(data))
		if got, _, _ := Decode(data); err != nil || got != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestDecodeRepairsAndSaysWhere(t *testing.T) {
	for _, c := range []struct {
		data, want string
		line       int
	}{
		{"é\nfor\xeat", "é\nforêt", 2},
		{"e\u0301", "é", 0},
		{"```csv\na,b\n```\n", "\na,b\n", 0},
	} {
		if got, line, err := Decode([]byte(c.data)); got != c.want || line != c.line || err != nil {
			t.Errorf("%q gives %q, line %d, %v", c.data, got, line, err)
		}
	}
	if got, err := DecodeAs([]byte("\xe4\xf3\xe1"), "cp1251"); got != "дуб" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	dir := t.TempDir()
	member := gzipped(make([]byte, 1<<20))
	for name, data := range map[string][]byte{"cut": member[:100], "bomb": bytes.Repeat(member, 300), "sites.csv": nil} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"cut": "cut short", "bomb": "limit", "site.csv": `"sites.csv"`, "": "folder"} {
		if _, err := ReadFile(filepath.Join(dir, name)); fault.As(err) == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb\xe9", "\xff\xfea\x00", "```\na\n```", string(gzipped([]byte("a,b")))} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data, _ = gunzip(data)
		if got, _, err := Decode(data); err == nil && (!utf8.ValidString(got) || strings.Contains(got, "\r")) {
			t.Errorf("got %q", got)
		}
	})
}
