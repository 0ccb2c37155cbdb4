package prover

import (
	"io/fs"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sketchproof/sketchproof/web"
)

func startPage(t *testing.T, files map[string]string) site {
	t.Helper()
	static := fstest.MapFS{}
	for name, content := range files {
		static[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return start(t, Config{}, func(s *Server) {
		s.page = newPage(static)
		s.handler = s.routes()
	})
}

func TestPrecompressedAssets(t *testing.T) {
	s := startPage(t, map[string]string{"assets/v.wasm": "identity", "assets/v.wasm.br": "br", "assets/v.wasm.gz": "gzip"})
	tags := map[string]bool{}
	for accepted, want := range map[string]string{"identity": "identity", "gzip, deflate, br": "br", "br;q=0, gzip;q=0.5": "gzip"} {
		got := s.get("/assets/v.wasm", "Accept-Encoding", accepted)
		if got.body != want || got.header.Get("Content-Encoding") != strings.TrimPrefix(want, "identity") ||
			got.header.Get("Content-Type") != "application/wasm" {
			t.Errorf("%s: got %+v", accepted, got)
		}
		tags[got.header.Get("ETag")] = true
		s.want(s.get("/assets/v.wasm", "Accept-Encoding", accepted, "If-None-Match", got.header.Get("ETag")), http.StatusNotModified, "")
	}
	if len(tags) != 3 {
		t.Errorf("three encodings have the tags %v", tags)
	}
	if got := s.get("/assets/v.wasm.gz"); got.body != "gzip" || got.header.Get("Content-Encoding") != "" {
		t.Errorf("a gzip file asked for by name: %+v", got)
	}
}

func TestPageAndItsHeaders(t *testing.T) {
	s := startPage(t, map[string]string{"index.html": "the page", "assets/app.js": ""})
	got := s.get("/")
	s.want(got, http.StatusOK, "the page")
	if policy := got.header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") ||
		strings.Contains(policy, "'unsafe-") || got.header.Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("got %v", got.header)
	}
	for _, path := range []string{"/assets/", "/absent.js", "/../go.mod", "/v1/absent"} {
		s.want(s.get(path), http.StatusNotFound, `"error"`)
	}
}

func TestUnbuiltPageSaysHowToBuildIt(t *testing.T) {
	notice, err := fs.ReadFile(web.Static(), "unbuilt.html")
	must(t, err)
	s := startPage(t, map[string]string{"index.html": "the page", "unbuilt.html": string(notice)})
	s.want(s.get("/"), http.StatusOK, "make build")
}
