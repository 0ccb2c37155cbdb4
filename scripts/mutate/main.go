// Mutate removes each check of the verifier in turn, and confirms that a test
// which names that check then fails. For a check on which soundness rests, a
// different rejection is not enough: a dishonest prover must then be accepted.
//
// Run it from the root of the repository, with the names of checks to try only
// those. It changes no file: the compiler sees altered copies through an overlay.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const switches = `package protocol

import ("os"; "strconv")

var off = os.Getenv("CHECK_OFF")

func On(site int) bool { return off != strconv.Itoa(site) }

func Unless(site int, err error) error {
	if On(site) { return err }
	return nil
}
`

var (
	trusted  = regexp.MustCompile(`^(shared|internal/(core|census|question|session|sketch))/`)
	testFunc = regexp.MustCompile(`(?ms)^func (Test\w+).*?^}`)
	accepted = regexp.MustCompile(`got (verified|bounded|refuted) by`) // from provertest.WantRejected
)

// formal checks bound the verifier's work, or refuse a malformed message. Without
// one the verifier may crawl or panic, but the others still stop a false answer.
var formal = strings.Fields(`bytes encoding frame length limit mask number claim excess refill-size
	cell-depth cell-float cluster-signs tally-size tally-range tally-value slab-width claim-extremes claim-overflow no-witness
	case-repeat step-extra step-kind step-limit cone-depth cone-dimension gkr-witnesses gkr-ranges ball-witnesses
	seal-size seal-shape seal-entry roll-total roll-key roll-values search`)

// A suite is the tests, built once with every switch in.
type suite struct {
	folder   string
	tests    map[string]string // source, by path
	binaries map[string]string // by package folder
}

func main() {
	log.SetFlags(0)
	s := &suite{must(os.MkdirTemp("", "mutate")), map[string]string{}, map[string]string{}}
	tried, sound, survivors := 0, 0, 0
	for number, site := range s.prepare() {
		name := strings.Trim(site.check, `"`)
		if len(os.Args) > 1 && !slices.Contains(os.Args[1:], name) {
			continue
		}
		isFormal := slices.Contains(formal, name)
		if tried++; !isFormal {
			sound++
		}
		if !s.notices(number, site.check, isFormal) {
			survivors++
			missing := map[bool]string{true: "no test fails", false: "no dishonest prover is accepted"}[isFormal]
			fmt.Printf("%v: %s without this %s check\n", site.position, missing, site.check)
		}
	}
	fmt.Printf("%d checks, %d of them for soundness; %d can be removed unnoticed\n", tried, sound, survivors)
	if must(0, os.RemoveAll(s.folder)); survivors > 0 {
		os.Exit(1)
	}
}

func (s *suite) prepare() (sites []site) {
	overlay := map[string]string{}
	replace := func(path, source string) {
		altered := filepath.Join(s.folder, fmt.Sprintf("%d.go", len(overlay)))
		overlay[must(filepath.Abs(path))] = must(altered, os.WriteFile(altered, []byte(source), 0o600))
	}
	replace("shared/protocol/switches.go", switches)
	for _, root := range []string{"verifier", "shared", "internal"} {
		must(0, filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(path, "_test.go") {
				s.tests[path] = string(must(os.ReadFile(path)))
			} else if strings.HasSuffix(path, ".go") && trusted.MatchString(filepath.ToSlash(path)) {
				replace(path, instrument(path, &sites))
			}
			return err
		}))
	}
	must(0, os.WriteFile(filepath.Join(s.folder, "overlay.json"), must(json.Marshal(map[string]any{"Replace": overlay})), 0o600))
	return sites
}

// notices runs the tests that name a check, with one site switched off.
func (s *suite) notices(site int, check string, anyFailure bool) bool {
	for path, source := range s.tests {
		for _, match := range testFunc.FindAllStringSubmatch(source, -1) {
			if !strings.Contains(match[0], check) {
				continue
			}
			folder := filepath.Dir(path)
			run := func(site int) ([]byte, error) {
				test := exec.CommandContext(context.Background(), s.binary(folder), "-test.timeout=1m", "-test.run=^"+match[1]+"$")
				test.Dir, test.Env = folder, append(os.Environ(), fmt.Sprint("CHECK_OFF=", site))
				return test.CombinedOutput()
			}
			if output, err := run(site); err == nil || !anyFailure && !accepted.Match(output) {
				continue
			}
			if output, err := run(-1); err != nil {
				log.Fatalf("a test fails with every check on:\n%s", output)
			}
			return true
		}
	}
	return false
}

// binary builds a package's tests.
func (s *suite) binary(folder string) string {
	if s.binaries[folder] == "" {
		s.binaries[folder] = filepath.Join(s.folder, fmt.Sprintf("%d.test", len(s.binaries)))
		build := exec.CommandContext(context.Background(), "go", "test", "-c", "-vet=off", "-overlay", filepath.Join(s.folder, "overlay.json"), "-o", s.binaries[folder], "./"+folder)
		if output, err := build.CombinedOutput(); err != nil {
			log.Fatalf("%s", output)
		}
	}
	return s.binaries[folder]
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
