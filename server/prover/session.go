package prover

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/socket"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// sessionLifetime, with MaxBudget added, stops a client that drips frames for ever.
const sessionLifetime = time.Hour

var (
	errShutdown = errors.New("the prover is shutting down")
	errLifetime = errors.New("the session reached the prover's limit on time")
	errPanic    = errors.New("the prover met an internal error")
)

func (s *Server) session(w http.ResponseWriter, r *http.Request) {
	hook, err := s.hook(r.URL.Query().Get("cheat"))
	if err != nil {
		writeError(w, http.StatusBadRequest, err.Error())
		return
	}
	leave, ok := s.sessions.enter(r.RemoteAddr)
	if !ok {
		s.refuseSession(w, r)
		return
	}
	defer leave()
	peer, err := accept(w, r, s.idle)
	if err != nil {
		return
	}
	s.metrics.active.Inc()
	defer s.metrics.active.Dec()

	start := time.Now()
	data := &sessionData{Data: s.data, matrixPlaces: s.matrixPlaces}
	if r.URL.Query().Has(socket.StatusQuery) {
		data.tell = peer.tell
	}
	err = s.converse(peer, data, hook)
	outcome, seconds := outcomeOf(err), time.Since(start).Seconds()
	s.metrics.sessions.WithLabelValues(outcome).Inc()
	s.metrics.sessionSeconds.Observe(seconds)
	fields := []any{"client", r.RemoteAddr, "dataset", data.asked, "outcome", outcome, "seconds", seconds}
	if err != nil {
		fields = append(fields, "error", fmt.Sprintf("%.500s", err))
	}
	s.config.Logger.Info("session", fields...)
}

func (s *Server) hook(name string) (prove.Hook, error) {
	if name == "" {
		return nil, nil
	}
	if !s.config.Demo {
		return nil, errors.New("only `sketchproof demo` has dishonest provers")
	}
	found, ok := cheat.Find(name)
	if !ok {
		return nil, fmt.Errorf("no dishonest prover is named %.64q: /v1/info lists them", name)
	}
	return found.New(), nil
}

// refuseSession says "busy". A page cannot see the status of a failed
// handshake, so it gets the word in a close frame.
func (s *Server) refuseSession(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Origin") == "" {
		s.refuseBusy(w, r)
		return
	}
	s.noteRefusal(r, "busy")
	if peer, err := accept(w, r, s.idle); err == nil {
		peer.farewell(websocket.StatusTryAgainLater, busyMessage)
	}
}

// converse proves one answer, and stops the work if the client leaves.
func (s *Server) converse(peer *client, data *sessionData, hook prove.Hook) error {
	ctx, stop := context.WithTimeoutCause(s.running, s.lifetime, errLifetime)
	defer stop()
	ctx, cancel := context.WithCancelCause(ctx)
	listening := make(chan struct{})
	go func() {
		defer close(listening)
		cancel(peer.listen(ctx))
	}()

	memory := s.store.NewLoan()
	err := s.prove(ctx, peer, prove.Config{Data: data, Hook: hook, MaxBudget: s.config.MaxBudget, Reserve: memory.Grow})
	memory.Return()
	data.release()
	if err != nil && ctx.Err() != nil && !errors.Is(err, errPanic) && !isRefusal(err) {
		err = context.Cause(ctx)
	}
	cancel(nil)
	switch {
	case errors.Is(err, errShutdown):
		peer.farewell(websocket.StatusGoingAway, errShutdown.Error())
	case errors.Is(err, errPanic):
		peer.farewell(websocket.StatusInternalError, errPanic.Error())
	case errors.Is(err, errIdle), errors.Is(err, errLifetime):
		peer.farewell(websocket.StatusPolicyViolation, err.Error())
	default:
		peer.farewell(websocket.StatusNormalClosure, "")
	}
	<-listening
	return err
}

// prove is the last guard: a panic ends its own session and no other.
func (s *Server) prove(ctx context.Context, conn protocol.Conn, config prove.Config) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.config.Logger.Error("session panicked", "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = errPanic
		}
	}()
	return prove.Serve(ctx, conn, config)
}

func isRefusal(err error) bool {
	_, ok := errors.AsType[*protocol.Refusal](err)
	return ok
}

func outcomeOf(err error) string {
	switch {
	case err == nil:
		return "answered"
	case errors.Is(err, errPanic):
		return "panicked"
	case errors.Is(err, socket.ErrBroken), errors.Is(err, errIdle):
		return "abandoned"
	default:
		return "failed"
	}
}
