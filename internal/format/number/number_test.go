package number

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// agree checks Scan, with and without room for whole words, and Parse.
func agree(t *testing.T, text string) {
	t.Helper()
	want, _ := strconv.ParseFloat(text, 64)
	for _, tail := range []string{"", ",1234567890"} {
		if got, end := Scan([]byte(text+tail), 0, '.'); end >= 0 && (end != len(text) || math.Float64bits(got) != math.Float64bits(want)) {
			t.Fatalf("Scan(%q) = %v, %d; want %v", text+tail, got, end, want)
		}
	}
	for _, mark := range []string{".", ","} {
		local := strings.Replace(text, ".", mark, 1)
		if got, kind := Parse([]byte(local), mark[0]); kind < Finite || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("Parse(%q) = %v, kind %d; want %v", local, got, kind, want)
		}
	}
}

func TestAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func(n int) string {
		b := make([]byte, n)
		for i := range b {
			b[i] = "00123456789999"[random.IntN(14)]
		}
		return string(b)
	}
	for range 50_000 {
		v := random.NormFloat64() * math.Pow(10, float64(random.IntN(60)-30))
		agree(t, strconv.FormatFloat(v, 'g', -1, 64))
		agree(t, strconv.FormatFloat(v, 'e', 18, 64))
		agree(t, strconv.FormatFloat(v, 'f', random.IntN(22), 64))
		agree(t, digits(1+random.IntN(12))+"."+digits(random.IntN(14)))
		agree(t, fmt.Sprintf("-%sE%d", digits(1+random.IntN(21)), random.IntN(70)-35))
		agree(t, strconv.FormatFloat(math.Float64frombits(random.Uint64()>>2), 'g', -1, 64))
	}
}

// Halfway between two floats, only the last digit decides the rounding.
func TestTiesAndTheirNeighbours(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20_000 {
		tie := new(big.Int).SetUint64(1<<53 | random.Uint64()>>11 | 1)
		places := random.IntN(4)
		tie.Mul(tie, big.NewInt(int64(math.Pow(5, float64(places))))).Lsh(tie, uint(random.IntN(3)))
		for _, step := range []int64{-1, 0, 1} {
			agree(t, fmt.Sprintf("%ve-%d", new(big.Int).Add(tie, big.NewInt(step)), places))
		}
	}
	for _, text := range []string{"0", "-0", "-0.0e5", "5.", ".5", "1e22", "1e23", "1e27", "1e-27", "9999999999999999999e27",
		"1e-400", "4.9e-324", "1.7976931348623157e308", "1e999", "0.000000000000000000000001", "00000000000000000000012"} {
		agree(t, text)
	}
}

func TestParse(t *testing.T) {
	for _, c := range []struct {
		text string
		mark byte
		want float64
		kind Kind
	}{
		{" +1.5\u00a0", '.', 1.5, Finite}, {"−2", '.', -2, Finite}, {"1,234.5", '.', 1234.5, Finite},
		{"1.234.567,5", ',', 1234567.5, Finite}, {"1 234,5", ',', 1234.5, Finite}, {"1\xa0234", ',', 1234, Finite},
		{"1'234'567", '.', 1234567, Finite}, {"12,34,567", '.', 1234567, Finite},
		{"9007199254740992", '.', 1 << 53, Finite}, {"9007199254740994", '.', 1<<53 + 2, Finite},
		{"9007199254740993", '.', 1 << 53, BigInteger}, {"-9,007,199,254,740,993", '.', -1 << 53, BigInteger},
		{"100000000000000000000000", '.', 1e23, Finite}, {"100000000000000000000001", '.', 1.0000000000000001e23, BigInteger},
		{"-Inf", '.', math.Inf(-1), Infinite}, {"1e999", '.', math.Inf(1), Infinite},
	} {
		if got, kind := Parse([]byte(c.text), c.mark); got != c.want || kind != c.kind {
			t.Errorf("Parse(%q) = %v, kind %d; want %v, kind %d", c.text, got, kind, c.want, c.kind)
		}
	}
	for kind, texts := range map[Kind][]string{
		Missing: {"", "  ", "NA", "nan", "#N/A", "null", `\N`},
		Text: {"-", ".", "e5", "1e", "1e+", "0x10", "1_000", "1,5", "1,23", "0,123", "1234,567", "1,2345", "1,234 567",
			"1.2.3", "--1", "+-1", "1 2", "(5)", "5-", "5%", "$5", "2024-01-02", strings.Repeat("1", 801)},
	} {
		for _, text := range texts {
			if _, got := Parse([]byte(text), '.'); got != kind {
				t.Errorf("Parse(%q) has kind %d, want %d", text, got, kind)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1.5", "-0.1e-7", "1,234.5", "9007199254740993", "0.00012345678901234567", "inf", "1e"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, end := Scan([]byte(text), 0, '.'); end >= 0 {
			agree(t, text[:end])
		}
		v, kind := Parse([]byte(text), '.')
		if want, err := strconv.ParseFloat(text, 64); err == nil && kind >= Finite && v != want {
			t.Fatalf("Parse(%q) = %v, want %v", text, v, want)
		}
	})
}
