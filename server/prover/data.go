package prover

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sketchproof/sketchproof/internal/server/cluster"
	"github.com/sketchproof/sketchproof/internal/server/samples"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/internal/usage"
)

func (s *Server) openData() (err error) {
	dir := s.config.Data
	if s.config.Demo {
		if s.temporary, err = os.MkdirTemp("", "sketchproof-demo-"); err != nil {
			return fmt.Errorf("cannot make the demo's folder: %w", err)
		}
		dir = s.temporary
	}
	if s.folder, err = cluster.Link(s.config.ClusterSocket).OpenFolder(dir, s.config.MaxDataBytes); err != nil {
		return err
	}
	if s.config.Demo {
		return s.addSamples()
	}
	if !s.config.ReadOnly {
		if err := s.folder.RemovePartialUploads(); err != nil {
			s.config.Logger.Warn("cannot remove a partial upload", "error", err)
		}
	}
	return nil
}

func (s *Server) openIndexer() (_ store.Indexer, err error) {
	c := s.config
	limits := shelf.Limits{DiskBytes: c.MaxIndexDirBytes, MemoryBytes: c.MaxIndexBytes}
	switch {
	case inside(c.IndexDir, c.Data):
		return nil, usage.Errorf(usage.BadOption, "the index folder is inside the data folder, where its files would pass for data: put it elsewhere")
	case c.ClusterSocket != "":
		settings := cluster.Settings{Data: absolute(c.Data), IndexDir: absolute(c.IndexDir), Limits: limits}
		s.cluster, err = cluster.New(context.Background(), cluster.Link(c.ClusterSocket), settings, c.Logger)
		return s.cluster.Index, err
	case c.IndexDir != "":
		s.shelf, err = shelf.Open(c.IndexDir, limits)
		return store.OnDisk(s.shelf), err
	}
	return store.InMemory, nil
}

// absolute leaves a URL, and the empty path, as they are.
func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil && path != "" && !cluster.IsBucket(path) {
		return whole
	}
	return path
}

func inside(path, folder string) bool {
	relative, err := filepath.Rel(absolute(folder), absolute(path))
	return path != "" && folder != "" && err == nil && filepath.IsLocal(relative)
}

func (s *Server) addSamples() error {
	files, err := samples.Load(s.page.files)
	if err != nil {
		return err
	}
	if !exists(s.page.files, "samples") {
		s.generated = files
	}
	for name, content := range files {
		if _, err := s.folder.Put(name, bytes.NewReader(content), false); err != nil {
			return err
		}
	}
	return nil
}

func (s *Server) closeData() (err error) {
	if s.folder != nil {
		err = s.folder.Close()
	}
	if s.shelf != nil {
		err = errors.Join(err, s.shelf.Close())
	}
	if s.temporary != "" {
		err = errors.Join(err, os.RemoveAll(s.temporary))
	}
	return err
}
