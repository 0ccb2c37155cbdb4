package compat

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
)

var (
	record  = flag.String("record", "", "write this checkout's fixtures into this `folder`")
	scratch string
)

func TestMain(m *testing.M) {
	scratch = must(os.MkdirTemp("", "compat"))
	defer os.RemoveAll(scratch)
	m.Run()
}

func TestRecord(t *testing.T) {
	if *record == "" {
		t.Skip("record.sh runs this")
	}
	r := release(*record)
	recordCommands(t, r)
	recordFlags(r)
	recordSessions(t, r)
	recordAPI(r)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A release is the folder of its fixtures.
type release string

func eachRelease(t *testing.T, test func(*testing.T, release)) {
	for _, entry := range must(os.ReadDir("testdata/releases")) {
		t.Run(entry.Name(), func(t *testing.T) { test(t, release("testdata/releases/"+entry.Name())) })
	}
}

func (r release) path(name string) string { return filepath.Join(string(r), name) }

func (r release) load(name string, value any) {
	must(0, json.Unmarshal(must(os.ReadFile(r.path(name))), value))
}

// save writes a list with an item on each line.
func save[T any](r release, name string, items []T) {
	var lines []string
	for _, item := range items {
		lines = append(lines, string(must(json.Marshal(item))))
	}
	must(0, os.WriteFile(r.path(name), []byte("[\n"+strings.Join(lines, ",\n")+"\n]\n"), 0o644))
}

// command builds today's command, and returns its path.
var command = sync.OnceValue(func() string {
	// Go's test cache notices changes only in the folders that the test itself has read.
	for _, source := range []string{"../../cmd", "../../internal"} {
		must(0, filepath.WalkDir(source, func(_ string, _ fs.DirEntry, err error) error { return err }))
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", scratch, "../../cmd/sketchproof").CombinedOutput(); err != nil {
		panic(string(output))
	}
	return must(exec.LookPath(filepath.Join(scratch, "sketchproof")))
})

// dataFolder returns a copy of the data files, and a table that is wide enough to be proven by a tally.
func dataFolder(t *testing.T) string {
	folder := t.TempDir()
	must(0, os.CopyFS(folder, os.DirFS("testdata/data")))
	random := rand.NewPCG(1, 2)
	var wide []byte
	for i := range 4000 * 16 {
		wide = fmt.Appendf(wide, "%d%c", random.Uint64()%16, ",,,,,,,,,,,,,,,\n"[i%16])
	}
	must(0, os.WriteFile(filepath.Join(folder, "wide.csv"), wide, 0o644))
	return folder
}

// serve runs a command's prover over the data files, and returns its URL.
func serve(t *testing.T, program string) string {
	server := exec.Command(program, "serve", "--data", dataFolder(t), "--listen", "127.0.0.1:0", "--exit-with-stdin")
	stdin, stdout := must(server.StdinPipe()), must(server.StdoutPipe())
	must(0, server.Start())
	t.Cleanup(func() { _, _ = stdin.Close(), server.Wait() })
	return regexp.MustCompile(`http://[^\s/]+`).FindString(must(bufio.NewReader(stdout).ReadString('\n')))
}

// exact are the JSON fields whose values follow from the question and the data. The rest keep only their types.
var exact = regexp.MustCompile(`^\.(verdict|question|kind|name|columns|datasets|points|rows|skipped_rows|checksum|tickets_left|entries|space|symmetric|integers|protocol|answer\.(count|rows|columns|values|mean|variances))(\[\d+])*$`)

// differences lists what a program that read the old JSON would miss in the new.
func differences(path string, old, now any) (found []string) {
	if old == nil {
		return nil
	}
	changed := []string{fmt.Sprintf("%s was %v, and is %v", path, old, now)}
	if fmt.Sprintf("%T", old) != fmt.Sprintf("%T", now) {
		return changed
	}
	switch old := old.(type) {
	case map[string]any:
		for key, value := range old {
			found = append(found, differences(path+"."+key, value, now.(map[string]any)[key])...)
		}
	case []any:
		now := now.([]any)
		if exact.MatchString(path) && len(old) != len(now) {
			return changed
		}
		for i := range min(len(old), len(now)) {
			found = append(found, differences(fmt.Sprintf("%s[%d]", path, i), old[i], now[i])...)
		}
	case float64:
		if exact.MatchString(path) && math.Abs(old-now.(float64)) > 1e-9*math.Abs(old) {
			return changed
		}
	default:
		if exact.MatchString(path) && old != now {
			return changed
		}
	}
	return found
}

// wantSame compares two outputs. Brackets may differ, but both hold the optimum, so they must meet.
func wantSame(t *testing.T, what string, old, now map[string]any) {
	t.Helper()
	found := differences("", old, now)
	if _, bracketed := old["upper"]; bracketed && found == nil {
		apart := max(old["lower"].(float64), now["lower"].(float64)) > min(old["upper"].(float64), now["upper"].(float64))
		if apart || old["optimal"] == true && now["optimal"] != true {
			found = append(found, fmt.Sprintf("the bracket was [%v, %v], optimal: %v", old["lower"], old["upper"], old["optimal"]))
		}
	}
	if found != nil {
		t.Errorf("%s:\n%s\nin %s", what, strings.Join(found, "\n"), must(json.Marshal(now)))
	}
}

func TestDifferencesAreFound(t *testing.T) {
	const old = `{"points":3,"cost":{"bytes":5},"answer":{"values":[1,2]}}`
	for now, want := range map[string]int{
		`{"points":3,"cost":{"bytes":6},"answer":{"values":[1,2]},"notes":[]}`: 0,
		`{"points":4,"cost":{"bytes":"5"},"answer":{"values":[1,2.01]}}`:       3,
		`{"points":3,"cost":{},"answer":{"values":[1]}}`:                       2,
	} {
		if found := differences("", object([]byte(old)), object([]byte(now))); len(found) != want {
			t.Errorf("%s: found %q, want %d", now, found, want)
		}
	}
}

func object(text []byte) (fields map[string]any) {
	if json.Unmarshal(text, &fields) != nil {
		return map[string]any{"not JSON": string(text)}
	}
	return fields
}
