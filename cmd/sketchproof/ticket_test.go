package main

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/internal/cli/ledger"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/store"
)

// A spy is an honest prover that remembers every secret that it is shown.
type spy struct {
	t           *testing.T
	folder, url string
	// onStep is called when a session opens, and after each frame either way.
	onStep   func(step int)
	sessions sync.RWMutex // each holds it for reading

	mu       sync.Mutex
	seen     map[string]bool
	revealed int // sessions in which a secret was shown
	reused   bool
}

func newSpy(t *testing.T, tickets int) *spy {
	s := &spy{t: t, folder: t.TempDir(), seen: map[string]bool{}, onStep: func(int) {}}
	data := filepath.Join(s.folder, "points.csv")
	s.check(os.WriteFile(data, []byte("x,y\n0,0\n60,80\n31,47\n"), 0o600))
	config := prove.Config{Data: store.NewLocal(map[string]string{"points.csv": data})}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.sessions.RLock()
		defer s.sessions.RUnlock()
		socket, err := websocket.Accept(w, r, &websocket.AcceptOptions{Subprotocols: []string{"sketchproof.v1"}})
		if err != nil {
			return
		}
		conn := &spiedConn{spy: s, socket: socket}
		defer conn.Close()
		conn.step()
		_ = prove.Serve(r.Context(), conn, config)
		_, _, _ = socket.Read(r.Context()) // The verifier hangs up.
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	s.check(s.command("home", "sketch", "points.csv", "-o", "a.sketch", "--tickets", strconv.Itoa(tickets)).Run())
	return s
}

func (s *spy) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// command runs for the user whose configuration folder has that name.
func (s *spy) command(user string, args ...string) *exec.Cmd {
	cmd := exec.Command("sketchproof", args...)
	cmd.Dir, cmd.Env = s.folder, append(os.Environ(), ledger.ConfigVariable+"="+filepath.Join(s.folder, user))
	return cmd
}

func (s *spy) verify(user, sketch string) *exec.Cmd {
	return s.command(user, "verify", "ball", sketch, "--prover", s.url)
}

func (s *spy) ticketsLeft(user, sketch string) int {
	output, err := s.command(user, "info", sketch, "--json").Output()
	s.check(err)
	var info struct {
		TicketsLeft int `json:"tickets_left"`
	}
	s.check(json.Unmarshal(output, &info))
	return info.TicketsLeft
}

func (s *spy) copySketch(from, to string) {
	data, err := os.ReadFile(filepath.Join(s.folder, from))
	s.check(err)
	s.check(os.WriteFile(filepath.Join(s.folder, to), data, 0o600))
}

func (s *spy) findings() (revealed int, reused bool) {
	s.sessions.Lock()
	defer s.sessions.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.revealed, s.reused
}

type spiedConn struct {
	*spy
	socket       *websocket.Conn
	steps, turns int
}

func (c *spiedConn) step() {
	c.mu.Lock()
	step, onStep := c.steps, c.onStep
	c.steps++
	c.mu.Unlock()
	onStep(step)
}

func (c *spiedConn) Send(ctx context.Context, frame []byte) error {
	defer c.step()
	return c.socket.Write(ctx, websocket.MessageBinary, frame)
}

func (c *spiedConn) Receive(ctx context.Context) ([]byte, error) {
	_, frame, err := c.socket.Read(ctx)
	if err != nil || len(frame) <= 1 { // A ping is one byte.
		return frame, err
	}
	// After the question, the verifier sends only secret field elements.
	c.mu.Lock()
	if c.turns++; c.turns == 2 {
		c.revealed++
	}
	for element := range slices.Chunk(frame[1:], 8) {
		if c.turns >= 2 {
			c.reused = c.reused || c.seen[string(element)]
			c.seen[string(element)] = true
		}
	}
	c.mu.Unlock()
	c.step()
	return frame, nil
}

func (c *spiedConn) Close() error { return c.socket.CloseNow() }

func TestKilledVerifierNeverReusesATicket(t *testing.T) {
	const tickets = 64
	s := newSpy(t, tickets)
	killAt := func(fatalStep int, delay time.Duration) (reached bool) {
		cmd, started, hit := s.verify("home", "a.sketch"), make(chan struct{}), make(chan struct{}, 1)
		s.mu.Lock()
		s.onStep = func(step int) {
			if step == fatalStep {
				<-started
				time.Sleep(delay)
				_ = cmd.Process.Kill()
				hit <- struct{}{}
			}
		}
		s.mu.Unlock()
		s.check(cmd.Start())
		close(started)
		_ = cmd.Wait()
		revealed, reused := s.findings()
		// Another user's ledger is empty, so this is what the file itself says.
		if left := s.ticketsLeft("other", "a.sketch"); reused || left > tickets-revealed {
			t.Fatalf("killed at step %d: %d tickets left after %d were shown; reused: %v", fatalStep, left, revealed, reused)
		}
		return len(hit) > 0
	}

	steps := 0
	for killAt(steps, 0) {
		steps++
	}
	const cellsSent = 2 // The ticket is recorded next.
	for delay := 100 * time.Microsecond; delay < 20*time.Millisecond; delay *= 2 {
		killAt(cellsSent, delay)
	}
	if steps < 8 {
		t.Errorf("the proof had only %d steps", steps)
	}
	killAt(-1, 0)
	s.check(s.verify("home", "a.sketch").Run())
}

func TestRacingVerifiersShareOutTheTickets(t *testing.T) {
	for name, racer := range map[string]func(i int) (user, sketch string){
		"one file and one ledger":  func(int) (string, string) { return "home", "a.sketch" },
		"one file and two ledgers": func(i int) (string, string) { return "home" + strconv.Itoa(i%2), "a.sketch" },
		"two files and one ledger": func(i int) (string, string) { return "home", []string{"a.sketch", "b.sketch"}[i%2] },
	} {
		t.Run(name, func(t *testing.T) {
			const tickets, racers = 4, 6
			s := newSpy(t, tickets)
			s.copySketch("a.sketch", "b.sketch")
			// Nobody gets an answer before all have chosen the same first ticket.
			var arrived sync.WaitGroup
			arrived.Add(racers)
			waiting := racers
			s.mu.Lock()
			s.onStep = func(step int) {
				s.mu.Lock()
				if step == 0 && waiting > 0 {
					waiting--
					arrived.Done()
				}
				s.mu.Unlock()
				arrived.Wait()
			}
			s.mu.Unlock()

			var commands []*exec.Cmd
			for i := range racers {
				commands = append(commands, s.verify(racer(i)))
				s.check(commands[i].Start())
			}
			statuses := map[int]int{}
			for _, cmd := range commands {
				_ = cmd.Wait()
				statuses[cmd.ProcessState.ExitCode()]++
			}
			if revealed, reused := s.findings(); reused || revealed != tickets || statuses[0] != tickets || statuses[exitUsage] != racers-tickets {
				t.Errorf("%d tickets shown, reused: %v; exit statuses: %v", revealed, reused, statuses)
			}
			if left := s.ticketsLeft(racer(0)); left != 0 {
				t.Errorf("%d tickets left", left)
			}
		})
	}
}

func TestRestoredCopyDoesNotReuseATicket(t *testing.T) {
	s := newSpy(t, 2)
	s.copySketch("a.sketch", "backup.sketch")
	for left := 2; left >= 0; left-- {
		s.copySketch("backup.sketch", "a.sketch")
		if got := s.ticketsLeft("home", "a.sketch"); got != left {
			t.Fatalf("%d tickets left, want %d", got, left)
		}
		if err := s.verify("home", "a.sketch").Run(); (err == nil) != (left > 0) {
			t.Fatalf("with %d tickets: %v", left, err)
		}
	}
	if revealed, reused := s.findings(); revealed != 2 || reused {
		t.Fatalf("%d tickets shown, reused: %v", revealed, reused)
	}

	// The documented limit, which also shows that the spy can see a reuse.
	s.check(s.verify("another machine", "backup.sketch").Run())
	if _, reused := s.findings(); !reused {
		t.Error("the spy missed a reused ticket")
	}
}
