package prover

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/internal/server/store"
)

const (
	datasetsPath = "/v1/datasets"
	maxUploads   = 16
	// uploadStride is how much an upload must advance in each idle period.
	uploadStride = 64 << 10
)

func (s *Server) listDatasets(w http.ResponseWriter, _ *http.Request) {
	datasets, err := s.folder.List()
	if err != nil {
		writeError(w, http.StatusInternalServerError, err.Error())
		return
	}
	writeJSON(w, http.StatusOK, map[string]any{"datasets": datasets})
}

func (s *Server) putDataset(w http.ResponseWriter, r *http.Request) {
	if s.config.ReadOnly {
		writeError(w, http.StatusForbidden, "this prover takes no uploads: ask its owner to add the file")
		return
	}
	leave, ok := s.uploads.enter(r.RemoteAddr)
	if !ok {
		s.refuseBusy(w, r)
		return
	}
	defer leave()

	name := strings.TrimPrefix(r.URL.Path, datasetsPath+"/")
	body := &pacedBody{
		Reader:  http.MaxBytesReader(w, r.Body, s.config.MaxUploadBytes),
		control: http.NewResponseController(w),
		idle:    s.idle,
	}
	var changed bool
	var err error
	if r.ContentLength > s.config.MaxUploadBytes {
		err = &http.MaxBytesError{Limit: s.config.MaxUploadBytes}
	} else {
		changed, err = s.folder.Put(name, body, r.URL.Query().Get("replace") == "true")
	}
	_ = body.control.SetWriteDeadline(time.Now().Add(s.idle)) // the upload may have outlasted the first

	log := s.config.Logger.With("client", r.RemoteAddr, "dataset", name, "bytes", body.bytes)
	if err != nil {
		status, message := explainUpload(err)
		s.metrics.uploads.WithLabelValues("failed").Inc()
		log.Warn("upload failed", "error", message)
		writeError(w, status, message)
		return
	}
	status, outcome := http.StatusOK, "unchanged"
	if changed {
		status, outcome = http.StatusCreated, "stored"
	}
	s.metrics.uploads.WithLabelValues(outcome).Inc()
	log.Info("upload", "outcome", outcome)
	writeJSON(w, status, store.Dataset{Name: name, Bytes: body.bytes})
	_ = body.control.Flush() // a shutdown closes the connection as soon as the gate is left
}

func explainUpload(err error) (status int, message string) {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return http.StatusRequestEntityTooLarge, fmt.Sprintf(
			"an upload may have at most %s: copy the file into the data folder, or raise `max-upload`",
			humanize.IBytes(uint64(tooLarge.Limit)))
	}
	switch {
	case errors.Is(err, store.ErrBadName):
		return http.StatusBadRequest, err.Error()
	case errors.Is(err, store.ErrExists):
		return http.StatusConflict, err.Error()
	case errors.Is(err, store.ErrFull):
		return http.StatusInsufficientStorage, err.Error()
	case errors.Is(err, fs.ErrPermission), oserr.ReadOnly(err):
		return http.StatusForbidden, "the prover cannot write to its data folder: ask its owner to add the file"
	case errors.Is(err, os.ErrDeadlineExceeded):
		return http.StatusRequestTimeout, "the upload stalled, and nothing was stored: send it again"
	case errors.Is(err, io.ErrUnexpectedEOF):
		return http.StatusBadRequest, "the upload broke off, and nothing was stored: send it again"
	default:
		return http.StatusInternalServerError, err.Error()
	}
}

// pacedBody lets an upload take any time, as long as it keeps moving.
type pacedBody struct {
	io.Reader
	control *http.ResponseController
	idle    time.Duration
	bytes   int64
	renewAt int64
}

func (b *pacedBody) Read(chunk []byte) (int, error) {
	if b.bytes >= b.renewAt {
		b.renewAt = b.bytes + uploadStride
		_ = b.control.SetReadDeadline(time.Now().Add(b.idle)) // a host's wrapped writer may have no deadlines
	}
	n, err := b.Reader.Read(chunk)
	b.bytes += int64(n)
	return n, err
}
