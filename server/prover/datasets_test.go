package prover

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/verifier/remote"
)

func TestUploadThenReplace(t *testing.T) {
	const name, escaped = "100% città.csv", "100%25%20citt%C3%A0.csv"
	s := start(t, Config{})
	sketch, dial := sketchOf(t, name, points), s.dialer(remote.Options{})

	s.want(s.put(escaped, "x,y\n1,2\n"), http.StatusCreated, `"bytes":8`)
	s.want(s.put(escaped, "x,y\n1,2\n"), http.StatusOK, name)
	s.want(s.put(escaped, points), http.StatusConflict, "other content")
	s.want(s.get("/v1/datasets"), http.StatusOK, `{"name":"`+name+`","bytes":8}`)
	wantUnanswered(t, askBall(t, dial, sketch), "other-data", "")

	s.want(s.put(escaped+"?replace=true", points), http.StatusCreated, "")
	wantRightBall(t, askBall(t, dial, sketch))
}

func TestRefusedUploadsLeaveNothing(t *testing.T) {
	s := start(t, Config{MaxUploadBytes: 100, MaxDataBytes: int64(len(points)) + 200})
	for _, name := range []string{"", "..%2Fout.csv", "../out.csv", "a/b.csv", ".hidden", "a%00.csv"} {
		s.want(s.put(name, "1"), http.StatusBadRequest, "not a valid data set name")
	}
	large := strings.Repeat("1", 101)
	s.want(s.put("a.csv", large), http.StatusRequestEntityTooLarge, "--max-upload")
	unknownLength := io.MultiReader(strings.NewReader(large))
	s.want(s.do(http.MethodPut, "/v1/datasets/a.csv", unknownLength), http.StatusRequestEntityTooLarge, "--max-upload")

	full := start(t, Config{Data: s.dir, MaxDataBytes: int64(len(points))})
	full.want(full.put("a.csv", "1"), http.StatusInsufficientStorage, "--max-data")
	readOnly := start(t, Config{Data: s.dir, ReadOnly: true})
	readOnly.want(readOnly.put("a.csv", "1"), http.StatusForbidden, "no uploads")
	if files := s.files(); !slices.Equal(files, []string{"points.csv"}) {
		t.Errorf("the folder holds %q", files)
	}
}

func TestStalledUploadIsDropped(t *testing.T) {
	s := start(t, Config{}, func(s *Server) { s.idle = 500 * time.Millisecond })
	s.beginUpload("a.csv", "x\n")
	s.awaitMetric(`uploads_total{outcome="failed"} 1`)
	if files := s.files(); !slices.Equal(files, []string{"points.csv"}) {
		t.Errorf("the folder holds %q", files)
	}
}

func TestTooManyUploadsAreBusy(t *testing.T) {
	s := start(t, Config{})
	for i := range maxUploads {
		s.beginUpload(fmt.Sprint(i, ".csv"), "x\n")
	}
	s.want(s.put("a.csv", "1"), http.StatusServiceUnavailable, "busy")
}
