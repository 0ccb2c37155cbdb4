package format

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

const benchRows = 1_000_000

func benchData(header, format string) []byte {
	random := rand.New(rand.NewPCG(1, 1))
	data := []byte(header)
	for range benchRows {
		data = fmt.Appendf(data, format, 2*random.Float64()-1, 2*random.Float64()-1)
	}
	return data
}

// parseWithLibrary is the baseline: encoding/csv and strconv on the last two cells.
func parseWithLibrary(data []byte) time.Duration {
	start := time.Now()
	r := csv.NewReader(bytes.NewReader(data))
	r.ReuseRecord = true
	for {
		cells, err := r.Read()
		if err == io.EOF || len(cells) < 2 {
			return time.Since(start)
		}
		_, _ = strconv.ParseFloat(cells[len(cells)-2], 64)
		_, _ = strconv.ParseFloat(cells[len(cells)-1], 64)
	}
}

// BenchmarkRead reports one worker's time for a row of two numbers, opening
// included, and for CSV its ratio to the standard library's.
func BenchmarkRead(b *testing.B) {
	for _, form := range []struct{ name, header, format string }{
		{"six-decimals", "x,y\n", "%.6f,%.6f\n"},
		{"all-digits", "x,y\n", "%v,%v\n"},
		{"exponents", "x,y\n", "%.18e,%.18e\n"},
		{"quoted-text", "name,x,y\n", "\"Smith, Ann\",%.6f,%.6f\n"},
		{"aligned", "", "%12.6f %12.6f \n"},
		{"json-lines", "", "{\"x\":%.6f,\"y\":%.6f}\n"},
	} {
		b.Run(form.name, func(b *testing.B) {
			data := benchData(form.header, form.format)
			for b.Loop() {
				r, err := table.Open("data", bytes.NewReader(data), table.Options{})
				if err != nil {
					b.Fatal(err)
				}
				if stats, err := r.Each(b.Context(), 1, func(int, table.Batch) error { return nil }); err != nil || stats.Rows != benchRows {
					b.Fatal(stats, err)
				}
			}
			each := float64(b.Elapsed()) / float64(b.N)
			b.ReportMetric(each/benchRows, "ns/row")
			if form.header != "" {
				b.ReportMetric(each/float64(parseWithLibrary(data)), "×encoding/csv")
			}
		})
	}
}
