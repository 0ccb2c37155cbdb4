// Package testfiles finds the real data sets that some tests read. They belong
// to others, so they are not in the repository.
package testfiles

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the path of a data file, or skips the test when it is absent. The
// folder is $SKETCHPROOF_TEST_DATA, or shared/data beside the checkout.
func Path(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("SKETCHPROOF_TEST_DATA")
	if folder == "" {
		_, here, _, _ := runtime.Caller(0)
		folder = filepath.Join(filepath.Dir(here), "..", "..", "..", "shared", "data")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("%s is absent: set SKETCHPROOF_TEST_DATA to a folder that has it", name)
	}
	return path
}
