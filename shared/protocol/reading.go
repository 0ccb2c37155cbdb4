package protocol

import "slices"

// MaxConditions limits [Reading.Where].
const MaxConditions = 64

// readingVersion is that of a request in which some part has a [Reading]. A prover that
// ignored one would read other points, so the older ones must refuse the request.
const readingVersion = 2

// A Reading says which rows count, how they are scaled, and what they are called.
type Reading struct {
	// Where holds conditions such as "state=CA", which a row must all meet.
	Where []string `json:"where,omitempty"`
	Scale Scaling  `json:"scale,omitzero"`
	// Label is the column that names each row. LabelRows names it by its number instead.
	Label     string `json:"label,omitempty"`
	LabelRows bool   `json:"label_rows,omitempty"`
}

// A Scaling replaces the value x of column j by (x − Mean[j])/Scale[j]. The zero value changes nothing.
type Scaling struct {
	Mean  []float64 `json:"mean"`
	Scale []float64 `json:"scale"`
}

// IsZero reports whether s scales nothing.
func (s Scaling) IsZero() bool { return len(s.Mean) == 0 && len(s.Scale) == 0 }

// Equal reports whether both give the same points.
func (s Scaling) Equal(t Scaling) bool {
	return slices.Equal(s.Mean, t.Mean) && slices.Equal(s.Scale, t.Scale)
}

// Labelled reports whether rows have names.
func (r Reading) Labelled() bool { return r.Label != "" || r.LabelRows }

// Plain reports whether every row is read as it stands.
func (r Reading) Plain() bool { return len(r.Where) == 0 && r.Scale.IsZero() && !r.Labelled() }

func (c *Channel) putReading(p Part) {
	c.PutInt(len(p.Where))
	for _, condition := range p.Where {
		c.PutText(condition)
	}
	for _, values := range [][]float64{p.Scale.Mean, p.Scale.Scale} {
		c.PutInt(len(values))
		c.PutFloats(values...)
	}
	c.PutText(p.Label)
	c.PutBool(p.LabelRows)
	c.PutSigned(p.FirstRow)
}

func (c *Channel) reading(p *Part) {
	for range c.Int(MaxConditions) {
		p.Where = append(p.Where, c.Text(MaxName))
	}
	for _, values := range []*[]float64{&p.Scale.Mean, &p.Scale.Scale} {
		if n := c.Int(MaxColumns); n > 0 {
			*values = c.Floats(n)
		}
	}
	p.Label, p.LabelRows, p.FirstRow = c.Text(MaxName), c.Bool(), c.Signed(1<<60)
	if !p.LabelRows {
		p.FirstRow = 0
	}
}
