package socket

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestOnlyShortBinaryMessagesAreFrames(t *testing.T) {
	for kind, length := range map[websocket.MessageType]int{websocket.MessageText: 1, websocket.MessageBinary: protocol.MaxFrame + 1} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if ws, err := websocket.Accept(w, r, nil); err == nil {
				_ = ws.Write(r.Context(), kind, make([]byte, length))
				_ = ws.CloseNow()
			}
		}))
		t.Cleanup(server.Close)
		ws, _, err := websocket.Dial(t.Context(), server.URL, nil) //nolint:bodyclose // the library closes it
		if err != nil {
			t.Fatal(err)
		}
		_, err = Wrap(ws, nil).Receive(t.Context())
		if violation, ok := errors.AsType[*protocol.Violation](err); !ok || violation.Check != "frame" {
			t.Errorf("a %v of %d bytes gave %v", kind, length, err)
		}
		_ = ws.CloseNow()
	}
}
