// Package samples supplies the data sets of the demo.
package samples

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"path"
	"strings"
)

const (
	folder    = "samples"
	catalogue = "index.json"
	rows      = 5000
)

// Load returns the page's sample files by name, or a few generated ones if
// the page has none because it is not built.
func Load(page fs.FS) (map[string][]byte, error) {
	entries, err := fs.ReadDir(page, folder)
	if errors.Is(err, fs.ErrNotExist) {
		return generate(), nil
	}
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() || name == catalogue || isCompressedTwin(page, name) {
			continue
		}
		if files[name], err = fs.ReadFile(page, path.Join(folder, name)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func isCompressedTwin(page fs.FS, name string) bool {
	extension := path.Ext(name)
	if extension != ".br" && extension != ".gz" {
		return false
	}
	_, err := fs.Stat(page, path.Join(folder, strings.TrimSuffix(name, extension)))
	return err == nil
}

func generate() map[string][]byte {
	random := rand.New(rand.NewPCG(1, 2)) // the samples must be the same on every start
	centers := [][2]float64{{-6, -2}, {0, 5}, {7, -1}}
	return map[string][]byte{
		"disc.csv": csv("x,y", func() string {
			radius := math.Sqrt(random.Float64())
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			return fmt.Sprintf("%.6f,%.6f", radius*cos, radius*sin)
		}),
		"clusters.csv": csv("x,y", func() string {
			center := centers[random.IntN(len(centers))]
			return fmt.Sprintf("%.4f,%.4f", center[0]+random.NormFloat64(), center[1]+random.NormFloat64())
		}),
		"slab.csv": csv("x,y,z", func() string {
			x, y := 10*random.Float64(), 10*random.Float64()
			return fmt.Sprintf("%.4f,%.4f,%.4f", x, y, x/2-y/4+random.Float64())
		}),
	}
}

func csv(header string, row func() string) []byte {
	text := fmt.Appendln(nil, header)
	for range rows {
		text = fmt.Appendln(text, row())
	}
	return text
}
