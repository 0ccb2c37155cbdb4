package cheat

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// These lie in a roll. Asked for cells, they move a point from one to another.
var rollCheats = []Cheat{
	{"hide-neighbor", "Keeps the nearest row back, and gives it the score of a far one.", []string{"nearest"}, func() prove.Hook {
		return inRoll(hideNeighbor(func(row *shard.Row, far []int64) {
			row.Scores = far
		}))
	}},
	{"wrap-score", "Keeps the nearest row back, and adds a multiple of the field's modulus to its score.", []string{"nearest"}, func() prove.Hook {
		return inRoll(hideNeighbor(func(row *shard.Row, far []int64) {
			const step = field.Modulus - 1<<64 // the wire keeps only the low bytes
			for i, score := range row.Scores {
				row.Scores[i] += (far[i] - score) / step * step
			}
		}))
	}},
	{"repeat-row", "Lists one row twice, with two false scores whose errors cancel.", []string{"nearest"}, func() prove.Hook {
		return inRoll(once(repeatRow))
	}},
	{"invent-neighbor", "Sends the query itself as a row, in place of a true one.", []string{"nearest"}, func() prove.Hook {
		return inRoll(once(func(page *prove.Page) bool {
			invented := slices.Clone(page.Call.Region.Beyond.Queries[0])
			invented[0] = shape.Above(invented[0])
			return Replace(page, 0, invented, page.Rows[0].Label)
		}))
	}},
	{"swap-label", "Gives a true neighbour another label.", []string{"nearest"}, func() prove.Hook {
		return inRoll(once(func(page *prove.Page) bool {
			i := slices.IndexFunc(page.Rows, isFull)
			return i >= 0 && Replace(page, i, page.Rows[i].Point, page.Rows[i].Label+"0")
		}))
	}},
	{"skip-row", "Leaves a row out of the roll, and counts another in its place.", []string{"nearest"}, func() prove.Hook {
		return inRoll(once(func(page *prove.Page) bool {
			i := max(0, slices.IndexFunc(page.Rows, func(row shard.Row) bool { return !isFull(row) }))
			page.Rows[(i+1)%len(page.Rows)].Count += page.Rows[i].Count
			page.Rows = slices.Delete(page.Rows, i, i+1)
			return true
		}))
	}},
	{"false-cluster-sum", "States a false sum for one cluster of a roll.", []string{"kmeans"}, func() prove.Hook {
		return inRoll(On(func(sums *prove.RoundedSums) { (*sums)[0].Int.Not(&(*sums)[0].Int) }))
	}},
}

// declineRoll is for those who lie only about cells. A verifier then asks for cells, if it may.
var declineRoll = On(func(offer *prove.Offer) { offer.Declined = true })

func inRoll(lie prove.Hook) prove.Hook { return Together(lie, On(moveCount), ConsistentRounds()) }

func isFull(row shard.Row) bool { return row.Point != nil }

// once tries a lie on each page that has rows, until it is told.
func once(lie func(*prove.Page) bool) prove.Hook {
	told := false
	return On(func(page *prove.Page) { told = told || len(page.Rows) > 0 && lie(page) })
}

// Replace puts another row, in full, in place of row i. It keeps the hashes in order within the page.
func Replace(page *prove.Page, i int, point []float64, label string) bool {
	row := &page.Rows[i]
	row.Point, row.Label, row.Key = point, label, roll.NewRounder(len(point)).Key(point, label)
	slices.SortFunc(page.Rows, func(a, b shard.Row) int { return a.Key.Hash.Compare(&b.Key.Hash) })
	return true
}

// hideNeighbor asks for one neighbour more than the verifier did, and sends the one that is nearest to the first
// query by its scores alone. It shows alter the scores that the row would have on the far side of each query.
func hideNeighbor(alter func(row *shard.Row, far []int64)) prove.Hook {
	var nearest float64
	return Together(
		On(func(search *near.Search) { search.K++ }),
		On(func(r *prove.Reaches) { nearest = r.Found[0][0] }),
		once(func(page *prove.Page) bool {
			beyond := page.Call.Region.Beyond
			i := slices.IndexFunc(page.Rows, func(row shard.Row) bool {
				return isFull(row) && beyond.Metric.Upper(row.Point, beyond.Queries[0]) <= nearest
			})
			if i < 0 {
				return false
			}
			row := &page.Rows[i]
			var far []int64
			for _, query := range beyond.Queries {
				q := roll.NewDirection(query)
				far = append(far, -1-int64(math.Sqrt(float64(row.Key.Norm))*q.Length/q.Unit))
			}
			row.Point = nil
			alter(row, far)
			return true
		}))
}

// repeatRow splits a row's count if it can. Its errors then cancel in every sum that the sketch checks.
func repeatRow(page *prove.Page) bool {
	i := slices.IndexFunc(page.Rows, func(row shard.Row) bool { return !isFull(row) && row.Count > 1 })
	if i < 0 && !page.Last {
		return false
	}
	i = max(i, 0)
	first, second := page.Rows[i], page.Rows[i]
	first.Count, second.Count = max(first.Count-1, 1), 1
	first.Scores, second.Scores = slices.Clone(first.Scores), slices.Clone(first.Scores)
	first.Scores[0], second.Scores[0] = first.Scores[0]+1, second.Scores[0]-first.Count
	page.Rows = slices.Replace(page.Rows, i, i+1, first, second)
	return true
}
