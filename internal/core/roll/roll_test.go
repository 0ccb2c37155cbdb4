package roll

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// The vectors were computed from docs/roll.md, with Python's integers and OpenSSL's AES.
func TestVectors(t *testing.T) {
	var v struct {
		Seed, Sums         string
		Direction, Rounded []float64
		Checksum           uint64 `json:",string"`
		Rows               []struct {
			Values                   []float64
			Label, Hash, Short, Full string
			Count, Score             int64
			Exponent                 int32
			Rounded                  []int64
			Norm                     int64  `json:",string"`
			Weight                   uint64 `json:",string"`
		}
	}
	file, err := os.ReadFile("../../../docs/roll-vectors.json")
	if err != nil || json.Unmarshal(file, &v) != nil || len(v.Rows) == 0 {
		t.Fatal(err)
	}
	seed, _ := hex.DecodeString(v.Seed)
	q := NewDirection(v.Direction)
	a, check := NewAccumulator(field.Seed(seed), len(q.Values)), NewCheck(field.Seed(seed), len(q.Values), []Direction{q})
	for _, row := range v.Rows {
		key := a.Add(row.Values, row.Label, row.Count)
		weight := a.weights.times(&key, 1)
		got := []any{hex.EncodeToString(key.Hash[:]), key.Exponent, key.Norm, a.rounder.Rounded, weight.Uint64(),
			hex.EncodeToString(AppendShort(nil, &key, row.Count, []int64{row.Score})), hex.EncodeToString(a.rounder.AppendFull(nil, row.Values, row.Label, row.Count))}
		if want := []any{row.Hash, row.Exponent, row.Norm, row.Rounded, row.Weight, row.Short, row.Full}; !reflect.DeepEqual(got, want) {
			t.Errorf("got  %v\nwant %v", got, want)
		}
		check.Add(&key, row.Count, []int64{row.Score})
	}
	sums := a.Sums()
	if rows, scores := check.Matches(sums); !rows || !scores || hex.EncodeToString(sums.Bytes()) != v.Sums || sums.Checksum != v.Checksum || !slices.Equal(q.Values, v.Rounded) {
		t.Errorf("%v, %v, %x, %d, %v", rows, scores, sums.Bytes(), sums.Checksum, q.Values)
	}
}

func edgeValue(random *rand.Rand, kind int) float64 {
	edges := []float64{0, math.Copysign(0, -1), 1, -1, 0.5, shape.Below(2), -shape.Below(2), 0x1p-30, 0x3p-30, 0x1p-149, 0x1p-150, 5e-324}
	return []float64{
		random.NormFloat64(), float64(float32(random.NormFloat64())), edges[random.IntN(len(edges))], -shape.Below(1),
		math.MaxFloat64 * (2*random.Float64() - 1), 1e6 + random.NormFloat64(), 1e-119 * random.NormFloat64(), 1e119 * random.NormFloat64(),
	}[kind%8]
}

func edgeRow(random *rand.Rand, dim, kind int) (row []float64) {
	for range dim {
		row = append(row, edgeValue(random, kind))
	}
	return row
}

// Enough rows of the largest magnitude overflow any limb that is reduced too late.
func TestSumsEqualTheirDefinitionOnBothPaths(t *testing.T) {
	defer func(before bool) { vectors = before }(vectors)
	for _, dim := range []int{1, 4, 7, 33} {
		var results []*Sums
		for _, vectors = range slices.Compact([]bool{vectors, false}) {
			random, a := rand.New(rand.NewPCG(1, uint64(dim))), NewAccumulator(field.Seed{1}, dim)
			want := make([]field.Element, dim)
			for i := range 6000 {
				row, count := edgeRow(random, dim, []int{i, 3}[min(i/500, 1)]), []int64{1, -1, 1 << 50}[random.IntN(3)]
				key := a.Add(row, "", count)
				for j, x := range row {
					rounded := math.RoundToEven(math.Ldexp(x, Bits(dim)-int(key.Exponent)))
					want[j] = field.Add(want[j], field.Mul(a.weights.times(&key, count), field.FromInt(int64(rounded))))
				}
			}
			if results = append(results, a.Sums()); !slices.Equal(a.Sums().Columns, want) || !reflect.DeepEqual(a.Sums(), results[0]) {
				t.Errorf("%d columns, with vectors %v: the sums differ", dim, vectors)
			}
		}
		vectors = len(results) > 1
	}
}

// Boundaries are drawn ever closer to the row, through the range where the screen must give up.
func TestAScreenNeverMisplacesARow(t *testing.T) {
	random, placed := rand.New(rand.NewPCG(2, 2)), 0
	for i := range 600 {
		dim := 1 + random.IntN(20)
		row, q := edgeRow(random, dim, i), edgeRow(random, dim, i+i/8%2*(i/16))
		if i%5 == 0 { // the two nearly coincide
			for j := range q {
				q[j] = row[j] * (1 - 1e-7*random.Float64())
			}
		}
		rounder := NewRounder(dim)
		key := rounder.Key(row, "")
		scored := func(s *Screen) (*Rounded, []int64) {
			scores := make([]int64, len(s.Directions))
			for n, direction := range s.Directions {
				for j, x := range rounder.Rounded {
					scores[n] += x * int64(direction.Values[j])
				}
			}
			return new(s.Row(&key)), scores
		}
		for metric := range near.Dot + 1 {
			exact := metric.Between(row, q)
			distance := exact.Float()
			for shift := 0; shift < 50 && shape.Finite(4*distance) && !near.IsZero(q); shift += 2 {
				edge := distance + math.Ldexp(random.NormFloat64(), -shift)*max(math.Abs(distance), 1e-300)
				s := NewScreen(dim, &near.Beyond{Metric: metric, Queries: [][]float64{q}, Reaches: []float64{edge}})
				x, scores := scored(s)
				if s.Judge(x, scores) == shape.Inside {
					if placed++; exact.Cmp(metric.Exactly(edge)) <= 0 {
						t.Fatalf("metric %d: %v is not beyond %v of %v", metric, row, edge, q)
					}
				}
				if estimate, margin := s.Estimate(metric, 0, x, scores[0]); math.Abs(estimate-distance) > margin {
					t.Fatalf("metric %d: %v is not %v ± %v", metric, distance, estimate, margin)
				}
				region := []shape.Region{near.Euclidean: shape.Ball{Center: q, Radius: math.Abs(edge)}, near.Cosine: shape.Box{}, near.Dot: shape.Slab{Normal: q, Low: -edge, High: math.MaxFloat64}}[metric]
				s = NewScreen(dim, region)
				if side := s.Judge(scored(s)); side != shape.Straddles && side != region.Judge(row, row) {
					t.Fatalf("%v is misplaced in %+v", row, region)
				}
			}
		}
		mirror := slices.Clone(q)
		for j := range mirror {
			mirror[j] = row[j] + (row[j]-q[j])*(1+math.Ldexp(random.NormFloat64(), -(i%40)))
		}
		if centers := [][]float64{q, q, mirror}; shape.Finite(mirror...) {
			s := NewClusterScreen(centers, nil)
			want, tied, _ := cluster.NewVoronoi(centers).Place(row, row)
			if owner, ok := s.Owner(scored(s)); ok && (tied || owner != want) {
				t.Fatalf("%v goes to centre %d of %v", row, owner, centers)
			}
		}
	}
	if placed < 2000 {
		t.Errorf("only %d rows were placed", placed)
	}
}

func TestProbesAreShortAndEnough(t *testing.T) {
	for _, dim := range []int{1, 2, 16, 384, 513, 1 << 14} {
		count, b := ProbeShape(dim)
		entries := slices.Concat(NewProbes(dim)...)
		if limit := math.Ldexp(1, b); count*(b+1) < 54 || float64(dim)*limit*limit > 1<<44 || slices.Min(entries) < -limit || slices.Max(entries) >= limit || dim > 100 && slices.Max(entries) < 0.9*limit {
			t.Errorf("%d columns: %d probes of %d bits, from %v to %v", dim, count, b, slices.Min(entries), slices.Max(entries))
		}
	}
}

func BenchmarkAccumulator(b *testing.B) {
	row, a := edgeRow(rand.New(rand.NewPCG(1, 1)), 384, 1), NewAccumulator(field.Seed{}, 384)
	for b.Loop() {
		a.Add(row, "", 1)
	}
}
