//go:build unix

package main

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
)

// scikitLearn returns an interpreter that has it.
func scikitLearn() string {
	const venv = ".cache/bench-sklearn"
	if _, err := os.Stat(venv + "/ready"); err != nil {
		execute("python3", "-m", "venv", venv)
		execute(venv+"/bin/pip", "install", "scikit-learn")
		check(os.WriteFile(venv+"/ready", nil, 0o600))
	}
	return venv + "/bin/python"
}

// linear is a float64 .npy of normal features, and last a noisy combination of them.
func (b *bench) linear(rows, features int) string {
	return b.file(fmt.Sprintf("linear-%dx%d.npy", rows, features), func(w *bufio.Writer, rng *rand.Rand) {
		npyHeader(w, "<f8", rows, features+1)
		put := func(x float64) float64 {
			must(w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(x))))
			return x
		}
		for range rows {
			y := 3 + rng.NormFloat64()
			for j := range features {
				y += float64(j+1) * put(rng.NormFloat64())
			}
			put(y)
		}
	})
}

func (b *bench) regress() {
	const features = 20
	path := b.linear(million, features)
	var peer struct{ Load, Fit float64 }
	times := medians(
		func() float64 {
			_, process := verify("regress", path, "--target", strconv.Itoa(features+1))
			return process.seconds
		},
		func() float64 {
			check(json.Unmarshal(execute(scikitLearn(), "bench/regress.py", path).output, &peer))
			return peer.Load + peer.Fit
		})
	report("verify regress, 1,000,000 × 20 / scikit-learn, unverified", times[0], times[1], "s", 3)
	fmt.Printf("  last run: np.load %.3f s, LinearRegression.fit %.3f s\n", peer.Load, peer.Fit)
}
