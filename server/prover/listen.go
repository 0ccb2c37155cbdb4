package prover

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/net/netutil"

	"github.com/sketchproof/sketchproof/internal/oserr"
)

// ErrNeedsToken is the refusal to serve other machines with neither
// Config.Token nor Config.AllowAnonymous.
var ErrNeedsToken = errors.New("other machines could reach this address, so it needs a token")

const (
	headerTimeout   = 10 * time.Second
	responseTimeout = 10 * time.Minute
	shutdownGrace   = 10 * time.Second
	maxHeaderBytes  = 64 << 10
	// spareConnections is the room beyond sessions: pages, uploads and those told "busy".
	spareConnections = 2048
)

// Listen opens address, which is HOST:PORT, or a port alone for loopback, or
// empty for DefaultAddress. It returns the URL that clients should use.
func (s *Server) Listen(address string) (listener net.Listener, url string, err error) {
	address = cmp.Or(address, DefaultAddress)
	if _, err := strconv.Atoi(address); err == nil {
		address = net.JoinHostPort("127.0.0.1", address)
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, "", fmt.Errorf("cannot listen on %q (write HOST:PORT, such as %s): %w", address, DefaultAddress, err)
	}
	if err := s.checkExposure(resolved); err != nil {
		return nil, "", err
	}
	listener, err = net.ListenTCP("tcp", resolved)
	if oserr.AddressInUse(err) {
		return nil, "", fmt.Errorf("%w: stop the program that has it, or choose another port", err)
	}
	if err != nil {
		return nil, "", err
	}

	scheme, host := "http", "localhost"
	if s.tls != nil {
		scheme = "https"
	}
	if resolved.IP != nil && !resolved.IP.IsUnspecified() {
		host = resolved.IP.String()
	}
	if named := hostName(address); named != "" && net.ParseIP(named) == nil && s.access.allowsHost(named) {
		host = named
	}
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return listener, scheme + "://" + net.JoinHostPort(host, port), nil
}

func (s *Server) checkExposure(address net.Addr) error {
	if isLocal(address) || s.config.Token != "" || s.config.AllowAnonymous {
		return nil
	}
	return fmt.Errorf("%s: %w", address, ErrNeedsToken)
}

func isLocal(address net.Addr) bool {
	return address.Network() == "unix" || isLoopback(hostName(address.String()))
}

// Serve answers on listener until ctx ends. Sessions and uploads under way then
// get ten seconds to finish, and Serve returns nil. It closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	log := s.config.Logger
	if err := s.checkExposure(listener.Addr()); err != nil {
		return errors.Join(err, listener.Close())
	}
	if !isLocal(listener.Addr()) && s.tls == nil {
		log.Warn("no TLS: tokens and data cross the network in the clear")
	}
	listener = netutil.LimitListener(sharedListener{listener, newShares(s.connections)}, s.connections)
	if s.tls != nil {
		listener = tls.NewListener(listener, s.tls)
	}
	server := &http.Server{
		Handler:           s,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       s.idle,
		WriteTimeout:      responseTimeout,
		IdleTimeout:       s.idle,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	var failure error
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		failure = server.Serve(listener)
	}()
	select {
	case <-stopped:
		return errors.Join(failure, server.Close())
	case <-ctx.Done():
	}

	log.Info("shutting down")
	impatience := time.AfterFunc(s.grace, s.abortSessions)
	defer impatience.Stop()
	// Shutdown stops accepting. It would also wait for a browser's unused
	// connections and not for WebSockets, so the gates say when the work is done.
	go func() { _ = server.Shutdown(s.running) }()
	<-stopped
	defer context.AfterFunc(s.running, func() { _ = server.Close() })()
	s.sessions.drain()
	s.uploads.drain()
	return server.Close()
}
