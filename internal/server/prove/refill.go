package prove

// proveRefill sends the data back, so that the verifier can make new tickets.
func proveRefill(s *session) error {
	if err := s.ch.End(); err != nil {
		return err
	}
	s.ch.PutInt(s.ix.Len())
	for i := 0; i < s.ix.Len() && s.ch.Err() == nil; i++ {
		s.ch.PutUint(uint64(s.ix.Count(i, i+1)))
		s.ch.PutFloats(s.ix.Points.At(i)...)
	}
	return s.ch.Err()
}
