package store

// A Loan is index memory that one session holds for something else: its matrices.
type Loan struct {
	cache *cache
	entry entry // never among the cache's entries, so never evicted
}

// NewLoan returns an empty loan, which the caller must Return.
func (s *Store) NewLoan() *Loan { return &Loan{cache: s.cache} }

// Grow takes more, and evicts unused indexes to make room. It refuses rather than
// waits, because two growing loans could wait for each other.
func (l *Loan) Grow(bytes int64) error {
	l.cache.mu.Lock()
	defer l.cache.mu.Unlock()
	return l.cache.charge(&l.entry, bytes)
}

// Return gives everything back.
func (l *Loan) Return() {
	l.cache.mu.Lock()
	defer l.cache.mu.Unlock()
	l.cache.stats.Bytes -= l.entry.bytes
	l.entry.bytes = 0
}
