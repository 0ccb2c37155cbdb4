package protocol

import (
	"maps"
	"slices"
)

// Limits on a request.
const (
	MaxParts   = 1024
	MaxColumns = 1 << 14
	MaxName    = 4096 // bytes in the name of a file or a column
	maxDialect = 32
	maxWord    = 64
)

// A Request opens a session. The question's own values follow it in the same turn.
type Request struct {
	Question string
	Parts    []Part
}

// A Part names one of the prover's files and says how to read it.
type Part struct {
	Name    string
	Columns []string // none means every numeric column
	Weight  string   // a column of multiplicities, if the file has it
	Dialect map[string]string
	Reading
	// FirstRow is the number of the part's first row, for LabelRows. A negative one goes on from the part before.
	FirstRow int64
}

// PutRequest writes the protocol version and r.
func (c *Channel) PutRequest(r Request) {
	version := uint64(Version)
	if slices.ContainsFunc(r.Parts, func(p Part) bool { return !p.Plain() }) {
		version = readingVersion
	}
	c.PutUint(version)
	c.PutText(r.Question)
	c.PutInt(len(r.Parts))
	for _, part := range r.Parts {
		c.PutText(part.Name)
		c.PutInt(len(part.Columns))
		for _, column := range part.Columns {
			c.PutText(column)
		}
		c.PutText(part.Weight)
		c.PutInt(len(part.Dialect))
		for _, key := range slices.Sorted(maps.Keys(part.Dialect)) {
			c.PutText(key)
			c.PutText(part.Dialect[key])
		}
		if version == readingVersion {
			c.putReading(part)
		}
	}
}

// Request reads a request of a version that this release knows.
func (c *Channel) Request() (Request, error) {
	version := c.Uint(1 << 32)
	if version != Version && version != readingVersion {
		c.fail(Refuse(Unsupported, "this prover speaks protocol versions %d and %d, not %d: update the older side", Version, readingVersion, version))
	}
	r := Request{Question: c.Text(maxWord)}
	for n := c.Int(MaxParts); n > 0 && c.err == nil; n-- {
		part := Part{Name: c.Text(MaxName)}
		for range c.Int(MaxColumns) {
			part.Columns = append(part.Columns, c.Text(MaxName))
		}
		part.Weight = c.Text(MaxName)
		if settings := c.Int(maxDialect); settings > 0 {
			part.Dialect = make(map[string]string)
			for range settings {
				key := c.Text(maxWord)
				part.Dialect[key] = c.Text(MaxName)
			}
		}
		if version == readingVersion {
			c.reading(&part)
		}
		r.Parts = append(r.Parts, part)
	}
	return r, c.err
}
