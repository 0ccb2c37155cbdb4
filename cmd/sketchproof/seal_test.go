package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestKilledSealingLeavesAWholeSealOrNone(t *testing.T) {
	s := newSpy(t, 1)
	for _, fatalStep := range []int{0, 1, -1} { // as the session opens, once the rows are asked for, and never
		cmd, started := s.command("home", "seal", "a.sketch", "--prover", s.url, "-o", "a.seal"), make(chan struct{})
		s.mu.Lock()
		s.onStep = func(step int) {
			if <-started; step == fatalStep {
				_ = cmd.Process.Kill()
			}
		}
		s.mu.Unlock()
		s.check(cmd.Start())
		close(started)
		killed := cmd.Wait() != nil
		s.findings() // waits for the session to end
		entries, err := os.ReadDir(s.folder)
		s.check(err)
		_, absent := os.Stat(filepath.Join(s.folder, "a.seal"))
		pending := slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.HasSuffix(e.Name(), ".tmp") })
		if killed != (fatalStep >= 0) || killed != (absent != nil) || pending || s.ticketsLeft("home", "a.sketch") != 1 {
			t.Fatalf("killed at step %d: %v, and the folder holds %v", fatalStep, killed, entries)
		}
	}
}
