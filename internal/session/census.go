package session

import (
	"github.com/sketchproof/sketchproof/internal/census"
)

// A method is one way to check a census. A session chooses it in prepare.
type method interface {
	// prefix stands before the question's name on the wire, and tells the prover the method.
	prefix() string
	// open writes what the prover must know of the data, after the request and before the
	// question's own values. It returns the census that reads the prover's reply.
	open(*session) census.Census
}

// byCells is the method of a sketch and its tickets.
type byCells struct{ *census.Sketch }

func (byCells) prefix() string { return "" }

func (c byCells) open(s *session) census.Census {
	c.Log, c.Channel, c.Group, c.Picture = &s.log, s.ch, roundSize(c.Data.Mask.Variables(), s.slow), s.Picture
	c.Data.Put(s.ch)
	s.ch.PutInt(c.Group - 1)
	s.ch.PutBool(c.Picture)
	return c.Sketch
}
