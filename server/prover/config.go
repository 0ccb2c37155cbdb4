package prover

import (
	"cmp"
	"log/slog"
	"strings"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/cluster"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// DefaultAddress is where a prover listens unless it is told otherwise.
const DefaultAddress = "127.0.0.1:8080"

// The limits that apply where Config leaves one zero.
const (
	DefaultMaxUploadBytes   = 4 << 30
	DefaultMaxDataBytes     = 64 << 30
	DefaultMaxIndexBytes    = 4 << 30
	DefaultMaxIndexDirBytes = 256 << 30
	DefaultMaxSessions      = 256
	DefaultMaxBudget        = 5 * time.Minute
)

// Config describes a prover. It needs either Data or Demo.
type Config struct {
	// Data is the folder whose files and sub-folders are the data sets.
	Data string
	// Demo serves the samples from a temporary folder, and lets a client ask
	// for a dishonest prover.
	Demo bool
	// ReadOnly refuses uploads.
	ReadOnly bool
	// IndexDir, if set, is a folder that keeps the indexes as mapped files, from one run to the next.
	IndexDir string
	// ClusterSocket is set by the Ray driver, python -m sketchproof.cluster, and by nothing else.
	ClusterSocket string

	// Token, if set, is required for questions, data sets and metrics.
	Token string
	// AllowAnonymous permits an address other than loopback without a Token.
	AllowAnonymous bool
	// Origins lists the web pages that may use the prover, besides its own and
	// those on loopback: "https://example.org", "https://*.example.org" or "*".
	Origins []string
	// Hosts lists the names that clients may reach the prover by, besides IP
	// addresses, localhost, the machine's name and those in the certificate.
	// They take the same wildcard as Origins.
	Hosts []string
	// CertFile and KeyFile are PEM files that turn on TLS.
	CertFile, KeyFile string

	// MaxUploadBytes limits one upload.
	MaxUploadBytes int64
	// MaxDataBytes is the size beyond which uploads may not grow the folder.
	MaxDataBytes int64
	// MaxIndexBytes limits the memory of all indexes and matrices together.
	MaxIndexBytes int64
	// MaxIndexDirBytes limits the index files in IndexDir together.
	MaxIndexDirBytes int64
	// MaxSessions limits concurrent sessions. Further clients are told "busy".
	// One address, other than loopback, may hold a quarter of them.
	MaxSessions int
	// MaxBudget limits the search time that a question may ask for.
	MaxBudget time.Duration

	// Logger receives a line for each session and upload. Nil discards them.
	Logger *slog.Logger
}

func (c Config) validate() error {
	switch {
	case c.Demo && c.Data != "":
		return usage.Errorf(usage.BadOption, "the demo keeps its own temporary folder: it cannot serve a data folder")
	case !c.Demo && c.Data == "":
		return usage.Errorf(usage.BadOption, "a prover needs a data folder")
	case cluster.IsBucket(c.Data) && c.ClusterSocket == "":
		return usage.Errorf(usage.BadOption, "only a cluster reads a bucket: run python -m sketchproof.cluster serve, or copy the files to a folder")
	case (c.CertFile == "") != (c.KeyFile == ""):
		return usage.Errorf(usage.BadOption, "TLS needs both a certificate file and a key file")
	case strings.ContainsFunc(c.Token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return usage.Errorf(usage.BadOption, "a token must be printable ASCII without spaces")
	case min(c.MaxUploadBytes, c.MaxDataBytes, c.MaxIndexBytes, c.MaxIndexDirBytes, int64(c.MaxSessions), int64(c.MaxBudget)) < 0:
		return usage.Errorf(usage.BadOption, "a limit cannot be negative")
	}
	for _, origin := range c.Origins {
		scheme, host, _ := strings.Cut(strings.TrimSuffix(origin, "/"), "://")
		if origin != "*" && (scheme == "" || host == "" || strings.Contains(host, "/")) {
			return usage.Errorf(usage.BadOption, "%q is not an origin: write a scheme and a host, such as https://example.org", origin)
		}
	}
	for _, host := range c.Hosts {
		if host == "" || strings.Contains(host, "/") {
			return usage.Errorf(usage.BadOption, "%q is not a host name: write the name alone, such as prover.example.org", host)
		}
	}
	return nil
}

func (c Config) withDefaults() Config {
	c.ReadOnly = c.ReadOnly || cluster.IsBucket(c.Data)
	c.MaxUploadBytes = cmp.Or(c.MaxUploadBytes, DefaultMaxUploadBytes)
	c.MaxDataBytes = cmp.Or(c.MaxDataBytes, DefaultMaxDataBytes)
	c.MaxIndexBytes = cmp.Or(c.MaxIndexBytes, DefaultMaxIndexBytes)
	c.MaxIndexDirBytes = cmp.Or(c.MaxIndexDirBytes, DefaultMaxIndexDirBytes)
	c.MaxSessions = cmp.Or(c.MaxSessions, DefaultMaxSessions)
	c.MaxBudget = cmp.Or(c.MaxBudget, DefaultMaxBudget)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	return c
}
