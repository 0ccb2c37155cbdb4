package shape

import (
	"slices"
	"strings"
	"unicode"
)

// GlobeMetric returns the haversine that two column names call for, and how many
// of them name their own coordinate. It fails if both name the same one.
func GlobeMetric(first, second string) (metric Metric, named int, ok bool) {
	a, b := coordinateNamed(first), coordinateNamed(second)
	if metric = Haversine; a < 0 || b > 0 {
		metric = HaversineLongitudeFirst
	}
	return metric, a*a + b*b, a*b <= 0
}

// coordinateNamed is 1 for a latitude, −1 for a longitude, and 0 for a name that says neither or both.
func coordinateNamed(name string) int {
	var spaced strings.Builder
	var last rune
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		last = r
	}
	words := strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
	says := func(stem string, short ...string) int {
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(word, stem) || slices.Contains(short, word) }) {
			return 1
		}
		return 0
	}
	return says("latitud", "lat", "lats", "intptlat") - says("longitud", "lon", "lons", "lng", "long", "intptlon", "intptlong")
}
