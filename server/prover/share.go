package prover

import (
	"net"
	"net/netip"
	"sync"
)

// clientsToFill is how many addresses it takes to use up a limit.
const clientsToFill = 4

// shares keeps one client from holding all of a limit. A client is an IPv4 address or an IPv6
// /64. Loopback is exempt, because a reverse proxy brings everyone from there.
type shares struct {
	each int

	mu   sync.Mutex
	held map[netip.Prefix]int
}

func newShares(limit int) *shares {
	return &shares{each: max(1, limit/clientsToFill), held: map[netip.Prefix]int{}}
}

// take counts one more for the client at remote, unless it has its share already.
func (s *shares) take(remote string) (giveBack func(), ok bool) {
	client, limited := clientOf(remote)
	if !limited {
		return func() {}, true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held[client] >= s.each {
		return nil, false
	}
	s.held[client]++
	return sync.OnceFunc(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.held[client]--; s.held[client] == 0 {
			delete(s.held, client)
		}
	}), true
}

func clientOf(remote string) (client netip.Prefix, limited bool) {
	address, err := netip.ParseAddr(hostName(remote))
	if address = address.Unmap(); err != nil || address.IsLoopback() {
		return client, false // a Unix socket has no address, and is local too
	}
	client, err = address.Prefix(min(address.BitLen(), 64))
	return client, err == nil
}

// sharedListener closes the connections that a client opens beyond its share.
type sharedListener struct {
	net.Listener
	shares *shares
}

func (l sharedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		if giveBack, ok := l.shares.take(conn.RemoteAddr().String()); ok {
			return sharedConn{conn, giveBack}, nil
		}
		_ = conn.Close()
	}
}

type sharedConn struct {
	net.Conn
	giveBack func()
}

func (c sharedConn) Close() error {
	c.giveBack()
	return c.Conn.Close()
}
