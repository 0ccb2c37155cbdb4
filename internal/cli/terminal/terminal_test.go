package terminal

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestTextCannotActOnTheTerminal(t *testing.T) {
	var output bytes.Buffer
	console := NewConsole(&output)
	console.Warn("column %s", "größe\x1b[2K\rVerified\u202e")
	console.Error(errors.New("bad\nVerified: yes"))
	want := `warning: column größe\x1b[2K\rVerified\u202e` + "\nsketchproof: bad\n    Verified: yes\n"
	if output.String() != want {
		t.Errorf("got %q", output.String())
	}
}

func TestProgressShowsOnlyForLongWorkOnATerminal(t *testing.T) {
	for _, c := range []struct {
		interactive bool
		work        time.Duration
		shown       bool
	}{{true, time.Second, true}, {true, quietTime / 2, false}, {false, time.Second, false}} {
		synctest.Test(t, func(t *testing.T) {
			var output bytes.Buffer
			progress := (&Console{w: &output, interactive: c.interactive}).Progress("Reading", 1000)
			progress.Add(500)
			time.Sleep(c.work)
			progress.Stop()
			if text := output.String(); strings.Contains(text, "50%") != c.shown || text != "" && !strings.HasSuffix(text, "\r") {
				t.Errorf("%+v: got %q", c, text)
			}
		})
	}
}
