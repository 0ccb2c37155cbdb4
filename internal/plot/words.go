package plot

import (
	"math"
	"strconv"
	"strings"
)

// number writes v with at most the given significant digits.
func number(v float64, digits int) string {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if rounded, _ := strconv.ParseFloat(text, 64); math.Abs(v) >= 1 && math.Abs(v) < 1e7 {
		text = strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	if v == 0 {
		return "0"
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace(text)
}

// outward is like number, but never rounds against the direction, so a bound stays true.
func outward(v float64, digits int, direction float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	if (rounded-v)*direction < 0 {
		rounded += direction * math.Pow(10, math.Floor(math.Log10(math.Abs(v)))-float64(digits-1))
	}
	return number(rounded, digits)
}

func counted[N int | int64](count N, noun string) string {
	digits := strconv.FormatInt(int64(count), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	switch {
	case count == 1:
		return digits + " " + noun
	case strings.HasSuffix(noun, "s"):
		return digits + " " + noun + "es"
	default:
		return digits + " " + noun + "s"
	}
}

func shorten(text string, letters int) string {
	if runes := []rune(text); len(runes) > letters {
		return string(runes[:letters-1]) + "…"
	}
	return text
}
