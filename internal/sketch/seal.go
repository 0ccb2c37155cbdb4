package sketch

import (
	"crypto/sha256"
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Seal is the root of a table's hash tree. It holds no secret, and never changes.
type Seal struct {
	// data has no secrets. The ID covers its columns and its summary, and not how they were read.
	data        Contents
	root, exact []byte // the root's entry, and the moments
	id          string
}

// IDLength is the length of a seal's ID: 160 bits in base 32.
const IDLength = 32

// IsID reports whether text has the form of a seal's ID.
func IsID(text string) bool {
	return len(text) == IDLength && strings.Trim(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz234567") == ""
}

func newSeal(data Contents, root, exact []byte) *Seal {
	data.KeepsMoments, data.Columns = len(exact) > 0, slices.Clone(data.Columns)
	b := binary.AppendUvarint([]byte{hashtree.SealTag}, uint64(len(data.Columns)))
	for j, name := range data.Columns {
		name = string([]rune(name)) // as JSON mends what is not UTF-8
		data.Columns[j], b = name, append(binary.AppendUvarint(b, uint64(len(name))), name...)
		runs := data.Summary.Mask[j].Runs()
		b = binary.AppendUvarint(b, uint64(len(runs)))
		for _, run := range runs {
			b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(run[0])), uint64(run[1]))
		}
	}
	digest := sha256.Sum256(slices.Concat(binary.LittleEndian.AppendUint64(b, data.Summary.Checksum), root, exact))
	return &Seal{data, root, exact, strings.ToLower(base32.StdEncoding.EncodeToString(digest[:])[:IDLength])}
}

// ID is the same for the same points under the same column names.
func (s *Seal) ID() string { return s.id }

// Snapshot returns what the seal says of its data.
func (s *Seal) Snapshot() Contents { return s.data }

// SealInfo describes a seal.
type SealInfo struct {
	ID      string   `json:"id"`
	Columns []string `json:"columns"`
	// Datasets are the names of the files that were read.
	Datasets    []string `json:"datasets"`
	Points      int64    `json:"points"`
	SkippedRows int64    `json:"skipped_rows"`
	// Checksum is that of a sketch of the same points.
	Checksum string `json:"checksum"`
	// Lo and Hi are each column's least and greatest value.
	Lo []float64 `json:"lo"`
	Hi []float64 `json:"hi"`
	// Reading is how the rows were filtered, scaled and named. Do not change its slices.
	protocol.Reading
}

// Info describes the seal.
func (s *Seal) Info() SealInfo {
	info := (&Points{held: s.data}).Info()
	root, _ := hashtree.NewHasher(s.data.Summary.Mask).ParseEntry(s.root)
	return SealInfo{s.id, info.Columns, info.Datasets, info.Points, info.SkippedRows, info.Checksum, root.Lo, root.Hi, info.Reading}
}

// Census returns the means to check a census of the sealed data.
func (s *Seal) Census() *census.Seal {
	return &census.Seal{Data: s.data.Summary, Root: s.root, Exact: s.exact}
}

// A sealer builds a seal from distinct points in order, in memory that does not grow with their number.
type sealer struct {
	known    Contents
	seen     cell.Summary
	distinct int64
	kernel   *kernel.Accumulator
	tree     *hashtree.Builder
	hashed   chan error        // holds the tree's verdict on the latest batch, once it has one
	products *moments.Products // nil for a wide table
}

func (c Contents) newSealer() *sealer {
	dim := len(c.Columns)
	s := &sealer{known: c, seen: cell.NewSummary(dim), kernel: kernel.New([]field.Seed{c.fingerprint.seed}, dim), tree: hashtree.NewBuilder(c.Summary.Mask)}
	if s.hashed = make(chan error, 1); dim <= hashtree.MaxMomentColumns {
		s.products = moments.NewProducts(dim)
	}
	s.hashed <- nil
	return s
}

// add hashes a batch on another core, and so keeps it until the next call returns.
func (s *sealer) add(values []float64, counts []int64) error {
	// This comes first, so that the prover cannot choose the size of the kernel's tables.
	if s.seen.Add(values, counts) != nil || s.seen.Points > s.known.Summary.Points || !s.known.Summary.Mask.Contains(s.seen.Mask) {
		return protocol.Reject("seal-size", "the prover sent back more points than were sketched, or values that none of them has")
	}
	if err := <-s.hashed; err != nil {
		return err
	}
	dim := len(s.known.Columns)
	go func() {
		var err error
		for i := 0; i < len(counts) && err == nil; i++ {
			err = s.tree.Add(values[i*dim:][:dim], counts[i])
		}
		s.hashed <- err
	}()
	s.kernel.Add(values, counts)
	for i := 0; i < len(counts) && s.products != nil; i++ {
		s.products.Add(values[i*dim:][:dim], counts[i])
	}
	s.distinct += int64(len(counts))
	return nil
}

// finish returns the seal if the points have the sketch's fingerprint, and a note if its proofs will be long.
func (s *sealer) finish() (*Seal, []string, error) {
	if err := <-s.hashed; err != nil {
		return nil, nil, err
	}
	if s.kernel.Sums()[0] != s.known.fingerprint.sum {
		return nil, nil, protocol.Reject("seal-fingerprint", "the data that the prover sent back is not the data that was sketched")
	}
	var exact []byte
	c, root := s.known, s.tree.Root()
	if s.products != nil {
		var sum matrix.Exact
		node, _ := s.tree.ParseEntry(root)
		for j := range c.Columns {
			s.tree.Sum(&sum, node, j)
			exact = sum.Append(exact)
		}
		exact = s.products.Append(exact)
	}
	public := Contents{Columns: c.Columns, parts: c.parts, Skipped: c.Skipped, Notes: c.Notes, Summary: s.seen, Reading: c.Reading, Dominant: c.Dominant}
	return newSeal(public, root, exact), tooWide(len(c.Columns), s.distinct), nil
}

// tooWide warns where the tree halves each column less than twice: then a boundary passes through most leaves.
func tooWide(dim int, distinct int64) []string {
	const narrow = 6
	if dim <= narrow || math.Log2(float64(distinct)/hashtree.LeafPoints) >= 2*float64(dim) {
		return nil
	}
	return []string{fmt.Sprintf("with %d columns, most proofs for this seal will be about as long as the data, and will show it: "+
		"a sketch and the roll (`via=roll`) take about 40 bytes a row at any width", dim)}
}

// CheckRows reads the distinct points in order, until their counts add up to the sketch's, and seals them.
func (c Contents) CheckRows(ch *protocol.Channel, log *census.Log) (_ *Seal, notes []string, _ error) {
	const batchValues, reports = 1 << 14, 200
	s, total := c.newSealer(), c.Summary.Points
	var values, spareValues []float64
	var counts, spareCounts []int64
	for left, reported := total, int64(0); left > 0; left = total - s.seen.Points {
		values, counts, spareValues, spareCounts = spareValues[:0], spareCounts[:0], values, counts
		for len(values) < batchValues && left > 0 {
			count := int64(ch.Uint(cell.MaxPoints))
			for range c.Columns {
				values = append(values, ch.Float())
			}
			counts, left = append(counts, count), left-count
		}
		if err := ch.Err(); err != nil {
			return nil, nil, err
		}
		if err := s.add(values, counts); err != nil {
			return nil, nil, err
		}
		if done := s.seen.Points; done-reported >= total/reports {
			reported = done
			log.Trace(model.Event{Step: "rows", Round: int(done), Rounds: int(total), Text: "The points so far are in order."})
		}
	}
	if err := ch.End(); err != nil {
		return nil, nil, err
	}
	const bitsInAFloat = 54
	log.RiskDegree(bitsInAFloat * len(c.Columns))
	return s.finish()
}
