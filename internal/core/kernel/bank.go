package kernel

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

// A bank is the seeds that one implementation serves.
type bank struct {
	seeds    []field.Seed
	lanes    int // len(seeds), padded to the implementation's width
	multiply multiplier

	tables   [][]field.Element // by column: digit, its value, lane
	signs    [][]field.Element // by column: 1 and the sign's secret, by lane
	ones     []field.Element
	products []field.Element // by row of the tile, then lane
	sums     []field.Element
}

func newBank(seeds []field.Seed, columns int, impl implementation) *bank {
	lanes := (len(seeds) + impl.width - 1) / impl.width * impl.width
	b := &bank{
		seeds: seeds, lanes: lanes, multiply: impl.multiply,
		tables: make([][]field.Element, columns), signs: make([][]field.Element, columns),
		ones: make([]field.Element, tileRows*lanes), products: make([]field.Element, tileRows*lanes), sums: make([]field.Element, lanes),
	}
	for i := range b.ones {
		b.ones[i] = field.One
	}
	for j := range b.signs {
		b.signs[j] = make([]field.Element, 2*lanes)
		for l := range seeds {
			b.signs[j][l], b.signs[j][lanes+l] = field.One, seeds[l].Octet(j, cell.SignBit/8)[0]
		}
	}
	return b
}

func (b *bank) start(rows int) { copy(b.products, b.ones[:rows*b.lanes]) }

func (b *bank) finish(rows int, weights []int64) {
	for i := range rows {
		products := b.products[i*b.lanes:][:len(b.seeds)]
		if weights != nil && weights[i] != 1 {
			weight := field.FromInt(weights[i])
			for l := range products {
				products[l] = field.Mul(products[l], weight)
			}
		}
		sums := b.sums[:len(products)]
		for l, product := range products {
			sums[l] = field.Add(sums[l], product)
		}
	}
}

// grow widens column j's table from the digits that it has to those that it needs.
func (b *bank) grow(j int, have, need span, digitBits int) {
	size := b.lanes << digitBits
	table := make([]field.Element, (need.to-need.from)*size)
	if have.to > 0 {
		copy(table[(have.from-need.from)*size:], b.tables[j])
	}
	for l := range b.seeds {
		octet, secrets := -1, [8]field.Element{}
		for digit := need.from; digit < need.to; digit++ {
			if have.from <= digit && digit < have.to {
				continue
			}
			bit := digit * digitBits
			if bit/8 != octet {
				octet, secrets = bit/8, b.seeds[l].Octet(j, bit/8)
			}
			products := table[(digit-need.from)*size+l:]
			products[0] = field.One
			for k, secret := range secrets[bit%8:][:digitBits] {
				for v := range 1 << k {
					products[(v|1<<k)*b.lanes] = field.Mul(products[v*b.lanes], secret)
				}
			}
		}
	}
	b.tables[j] = table
}
