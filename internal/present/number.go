package present

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// sentenceDigits is enough to tell apart the ends of a bracket that is not tight.
const sentenceDigits = 10

// exact loses no digit.
func exact(x float64) string { return spell(x, 1e15) }

// spell writes the shortest text that reads back as x, with an exponent from the size large on.
func spell(x, large float64) string {
	if x == 0 {
		return "0"
	} else if size := math.Abs(x); size < 1e-4 || size >= large {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Rounded is the nearest number of so many significant digits. A large one gets an exponent, not made-up zeros.
func Rounded(x float64, digits int) string { return toward(x, digits, 0) }

// above and below round a bound away from what it bounds, so that the text is proven too.
func above(x float64, digits int) string { return toward(x, digits, 1) }
func below(x float64, digits int) string { return toward(x, digits, -1) }

func toward(x float64, digits, direction int) string {
	text := strconv.FormatFloat(x, 'e', digits-1, 64)
	shown, _ := strconv.ParseFloat(text, 64)
	if direction > 0 && shown < x || direction < 0 && shown > x {
		mantissa, exponent, _ := strings.Cut(strings.Replace(text, ".", "", 1), "e")
		whole, _ := strconv.ParseInt(mantissa, 10, 64)
		power, _ := strconv.Atoi(exponent)
		shown, _ = strconv.ParseFloat(fmt.Sprintf("%de%d", whole+int64(direction), power-digits+1), 64)
	}
	if math.IsInf(shown, 0) {
		shown = x
	}
	return spell(shown, math.Pow10(max(digits, 7)))
}

func about(x float64) string { return Rounded(x, 7) }

// vector writes up to most of the values.
func vector(values []float64, most int, write func(float64) string) string {
	return "(" + joined(len(values), most, func(i int) string { return write(values[i]) }) + ")"
}

func joined(n, most int, item func(int) string) string {
	return strings.Join(each(n, most, item), ", ")
}

func each(n, most int, item func(int) string) (items []string) {
	for i := range min(n, most) {
		items = append(items, item(i))
	}
	if n > most {
		items = append(items, fmt.Sprintf("… and %d more", n-most))
	}
	return items
}

// List joins names, and cuts a long list short.
func List(names []string) string {
	return joined(len(names), mostBrief, func(i int) string { return names[i] })
}

func whole(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes a number of things.
func Count[N int | int64](n N, noun string) string {
	return whole(int64(n)) + " " + noun + choose(n == 1, "", choose(strings.HasSuffix(noun, "s"), "es", "s"))
}

// Bytes writes a size in three digits.
func Bytes(n int64) string {
	size, units := float64(n), []string{"B", "KB", "MB", "GB", "TB"}
	for ; size >= 999.5 && len(units) > 1; units = units[1:] {
		size /= 1000
	}
	return Rounded(size, 3) + " " + units[0]
}

func seconds(s float64) string {
	return choose(s < 0.9995, fmt.Sprintf("%.0f ms", max(1, 1000*s)), Rounded(s, 3)+" s")
}

// odds puts 2^log2 in words that are never better than the truth.
func odds(log2 int) string {
	names := []string{"thousand", "million", "billion", "trillion", "quadrillion", "quintillion"}
	zeros := int(float64(-log2) * math.Log10(2))
	if step := zeros / 3; step >= 1 && step <= len(names) {
		return fmt.Sprintf("1 in %.0f %s", math.Floor(math.Ldexp(1, -log2)/math.Pow10(3*step)), names[step-1])
	}
	return fmt.Sprintf("1 in 1e%d", zeros)
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
