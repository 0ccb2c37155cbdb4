package prove

// proveRefill sends the data back, so that the verifier can make new tickets.
func proveRefill(s *session) error {
	if err := s.ch.End(); err != nil {
		return err
	}
	s.ch.PutUint(uint64(s.data.Distinct))
	return s.data.Each(s.ctx, 1, func(point []float64, count int64) error {
		s.ch.PutUint(uint64(count))
		s.ch.PutFloats(point...)
		return s.ch.Err()
	})
}
