package prover

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
	"time"
)

// The page compiles wasm, starts workers from blobs, and connects to whichever
// prover its user names. It has no inline script or style.
const contentSecurityPolicy = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; " +
	"worker-src 'self' blob:; style-src 'self'; img-src 'self' blob: data:; font-src 'self'; " +
	"connect-src 'self' http: https: ws: wss: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// contentTypes does not rely on the system's table, which is often wrong on Windows.
var contentTypes = map[string]string{
	".css":  "text/css; charset=utf-8",
	".csv":  "text/csv; charset=utf-8",
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".wasm": "application/wasm",
}

// twins are the precompressed copies that an asset may have, best first.
var twins = []struct{ encoding, extension string }{{"br", ".br"}, {"gzip", ".gz"}}

func securityHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentSecurityPolicy)
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("X-Content-Type-Options", "nosniff")
		next.ServeHTTP(w, r)
	})
}

// page serves files that never change while the program runs.
type page struct {
	files fs.FS
	built bool
	tags  sync.Map // file name → ETag
}

func newPage(files fs.FS) *page {
	return &page{files: files, built: exists(files, "index.html") && exists(files, "assets")}
}

func exists(files fs.FS, name string) bool {
	_, err := fs.Stat(files, name)
	return err == nil
}

func (p *page) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := cmp.Or(strings.TrimPrefix(path.Clean(r.URL.Path), "/"), "index.html")
	if name == "index.html" && !p.built {
		name = "unbuilt.html"
	}
	stored, encoding := name, ""
	for _, twin := range twins {
		if acceptsEncoding(r, twin.encoding) && exists(p.files, name+twin.extension) {
			stored, encoding = name+twin.extension, twin.encoding
			break
		}
	}
	file, err := p.files.Open(stored)
	if err != nil {
		notFound(w, r)
		return
	}
	defer file.Close()
	content, seekable := file.(io.ReadSeeker)
	info, err := file.Stat()
	if err != nil || info.IsDir() || !seekable {
		notFound(w, r)
		return
	}

	header := w.Header()
	header.Set("Content-Type", contentType(name))
	header.Set("Cache-Control", "no-cache") // names are not versioned, so revalidate by ETag
	header.Set("ETag", p.tag(stored))
	header.Add("Vary", "Accept-Encoding")
	if encoding != "" {
		header.Set("Content-Encoding", encoding)
		header.Set("Content-Length", strconv.FormatInt(info.Size(), 10)) // ServeContent leaves it out
	}
	http.ServeContent(w, r, name, time.Time{}, content)
}

func (p *page) tag(name string) string {
	if tag, ok := p.tags.Load(name); ok {
		return fmt.Sprint(tag)
	}
	content, _ := fs.ReadFile(p.files, name) // the caller has it open, and it is in memory
	sum := sha256.Sum256(content)
	tag := fmt.Sprintf(`"%x"`, sum[:16])
	p.tags.Store(name, tag)
	return tag
}

func contentType(name string) string {
	extension := path.Ext(name)
	return cmp.Or(contentTypes[extension], mime.TypeByExtension(extension), "application/octet-stream")
}

func acceptsEncoding(r *http.Request, encoding string) bool {
	for offer := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		if name, parameters, err := mime.ParseMediaType(offer); err == nil && name == encoding {
			quality, err := strconv.ParseFloat(cmp.Or(parameters["q"], "1"), 64)
			return err == nil && quality > 0
		}
	}
	return false
}
