package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/internal/server/cluster"
	"github.com/sketchproof/sketchproof/server/prover"
	"github.com/sketchproof/sketchproof/web"
)

const tokenVariable = "SKETCHPROOF_TOKEN"

// serverFlags are the flags that serve and demo share.
type serverFlags struct {
	config        prover.Config
	listen        string
	exitWithStdin bool
}

func (f *serverFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", prover.DefaultAddress, "`address` to listen on; port 0 picks a free one")
	flags.StringSliceVar(&f.config.Origins, "origin", nil, "`URL` of a page elsewhere that may use this prover (repeatable)")
	flags.BoolVar(&f.exitWithStdin, "exit-with-stdin", false, "stop when standard input closes, so as not to outlive a parent process")
}

func (a *app) demoCommand() *cobra.Command {
	var f serverFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Serve the page, a prover and samples on this machine",
		Long: `Serves the page and a prover with sample data sets, on loopback. The page can make this
prover cheat, to show how it is caught. Uploads are removed when the demo stops.`,
		Example: "  sketchproof demo\n  sketchproof demo --listen 127.0.0.1:9000",
		Args:    arguments(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := fs.Stat(web.Static(), "assets"); err != nil {
				a.console.Warn("this program was built without the page; to get it, run `make install` in a clone, or use a release archive")
			}
			f.config.Demo = true
			f.config.Logger = logger(slog.LevelWarn)
			const greeting = "The demo runs until you press Ctrl-C. Open"
			err := a.serve(cmd.Context(), f, greeting)
			if oserr.AddressInUse(err) && !cmd.Flags().Changed("listen") {
				f.listen = "127.0.0.1:0"
				err = a.serve(cmd.Context(), f, greeting)
			}
			if errors.Is(err, prover.ErrNeedsToken) {
				return fmt.Errorf("the demo listens only on loopback, not on %s: use 'sketchproof serve' for other machines", f.listen)
			}
			return err
		},
	}
	f.register(cmd)
	return cmd
}

func (a *app) serveCommand() *cobra.Command {
	var f serverFlags
	cmd := &cobra.Command{
		Use:   "serve --data DIR",
		Short: "Run a prover for the files in a folder",
		Long: `Runs a prover. Each file in DIR is a data set, and so is each sub-folder. On any address
but loopback it needs a token. It logs to standard error, and answers GET /healthz.`,
		Example: `  sketchproof serve --data ./data

  # For a team
  export SKETCHPROOF_TOKEN=$(openssl rand -hex 16)
  sketchproof serve --data /srv/data --listen :8443 --tls-cert cert.pem --tls-key key.pem`,
		Args: arguments(0, 0, "no arguments: give the folder as --data DIR"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.config.Data == "" {
				return misuse(cmd, errors.New("serve needs --data DIR, the folder of data sets"))
			}
			f.config.Token = cmp.Or(f.config.Token, os.Getenv(tokenVariable))
			f.config.Logger = logger(slog.LevelInfo)
			err := a.serve(cmd.Context(), f, "The prover is at")
			if errors.Is(err, prover.ErrNeedsToken) {
				return fmt.Errorf("%w: set %s or --token, or give --no-token to let anyone in", err, tokenVariable)
			}
			return err
		},
	}
	flags, c := cmd.Flags(), &f.config
	flags.StringVar(&c.Data, "data", "", "`folder` of data sets")
	f.register(cmd)
	flags.StringVar(&c.Token, "token", "", "`secret` that clients must send (default $"+tokenVariable+")")
	flags.BoolVar(&c.AllowAnonymous, "no-token", false, "serve other machines without a token")
	flags.StringSliceVar(&c.Hosts, "host", nil, "another host `name` that clients may use (repeatable)")
	flags.StringVar(&c.CertFile, "tls-cert", "", "PEM `file` with the TLS certificate")
	flags.StringVar(&c.KeyFile, "tls-key", "", "PEM `file` with its key")
	flags.BoolVar(&c.ReadOnly, "read-only", false, "refuse uploads")
	flags.Var(newSize(&c.MaxUploadBytes, prover.DefaultMaxUploadBytes), "max-upload", "largest upload")
	flags.Var(newSize(&c.MaxDataBytes, prover.DefaultMaxDataBytes), "max-data", "size up to which uploads may fill the folder")
	flags.Var(newSize(&c.MaxIndexBytes, prover.DefaultMaxIndexBytes), "max-index", "memory for all indexes and matrices together")
	flags.StringVar(&c.IndexDir, "index-dir", "", "`folder` that keeps the indexes on disk, for data larger than memory and for restarts")
	flags.Var(newSize(&c.MaxIndexDirBytes, prover.DefaultMaxIndexDirBytes), "max-index-dir", "size of all index files together")
	flags.IntVar(&c.MaxSessions, "max-sessions", prover.DefaultMaxSessions, "most questions at one time")
	flags.Var(newDuration(&c.MaxBudget, prover.DefaultMaxBudget), "max-budget", "longest search that a question may ask for")
	flags.StringVar(&c.ClusterSocket, "cluster-socket", "", "")
	_ = flags.MarkHidden("cluster-socket")
	_ = cmd.MarkFlagDirname("data")
	cmd.MarkFlagsMutuallyExclusive("token", "no-token")
	return cmd
}

func logger(level slog.Level) *slog.Logger {
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level}))
}

// serve prints one line that ends in the prover's URL, and runs it until ctx ends.
func (a *app) serve(ctx context.Context, f serverFlags, greeting string) (err error) {
	defer runtime.KeepAlive(collectEarly())
	server, err := prover.New(f.config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	listener, url, err := server.Listen(f.listen)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if f.exitWithStdin {
		go afterStdin(stop)
	}
	if a.json {
		_ = a.printJSON(map[string]string{"url": url}) // It serves even if nobody reads this.
	} else {
		fmt.Fprintln(a.stdout, greeting, url)
	}
	return server.Serve(ctx, listener)
}

func afterStdin(stop func()) {
	_, _ = io.Copy(io.Discard, os.Stdin)
	stop()
}

// shardCommand is what each of a Ray cluster's actors runs.
func (a *app) shardCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "shard SOCKET ACTOR-SOCKET",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			defer runtime.KeepAlive(collectEarly())
			signal.Ignore(syscall.SIGPIPE) // A killed actor takes the log with it, and there is cleaning up to do.
			ctx, stop := context.WithCancel(cmd.Context())
			defer stop()
			listener, err := new(net.ListenConfig).Listen(ctx, "unix", args[0])
			if err != nil {
				return err
			}
			go afterStdin(stop)
			fmt.Fprintln(a.stdout, version)
			worker := cluster.NewWorker(cluster.Link(args[1]))
			err = errors.Join(worker.Serve(ctx, listener), worker.Close())
			_, _ = os.Remove(args[1]), os.Remove(filepath.Dir(args[1])) // A killed actor cannot.
			return err
		},
	}
}

// collectEarly keeps garbage near a tenth of the indexes, where Go's default lets
// it equal them. They hold no pointers, so a collection is cheap. The ballast is
// never touched and takes no memory; it stops a small heap from being collected all the time.
func collectEarly() (ballast []byte) {
	if os.Getenv("GOGC") != "" {
		return nil
	}
	debug.SetGCPercent(10)
	return make([]byte, 10<<20)
}
