// Mutate removes each check of the verifier in turn, and confirms that a test
// which names that check then fails. Run it from the root of the repository. It
// changes no file there: the compiler sees altered copies through an overlay.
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
	trusted  = regexp.MustCompile(`^(verifier|shared|internal/shared)/`)
	testName = regexp.MustCompile(`(?m)^func (Test\w+)`)
)

// A suite is the tests, built once with every switch in.
type suite struct {
	folder   string
	tests    map[string]string // source, by path
	binaries map[string]string // by package folder
}

func main() {
	log.SetFlags(0)
	s := &suite{must(os.MkdirTemp("", "mutate")), map[string]string{}, map[string]string{}}
	sites, survivors := s.prepare(), 0
	for number, site := range sites {
		if !s.notices(number, site.check) {
			survivors++
			fmt.Printf("%v: no test fails without this %s check\n", site.position, site.check)
		}
	}
	fmt.Printf("%d checks, of which %d can be removed unnoticed\n", len(sites), survivors)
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

// notices runs the test files that name a check, with one site switched off.
func (s *suite) notices(site int, check string) bool {
	for path, source := range s.tests {
		if !strings.Contains(source, check) {
			continue
		}
		var names []string
		for _, match := range testName.FindAllStringSubmatch(source, -1) {
			names = append(names, match[1])
		}
		folder := filepath.Dir(path)
		test := exec.CommandContext(context.Background(), s.binary(folder), "-test.failfast", "-test.timeout=2m", "-test.run=^("+strings.Join(names, "|")+")$")
		test.Dir, test.Env = folder, append(os.Environ(), fmt.Sprint("CHECK_OFF=", site))
		if test.Run() != nil {
			return true
		}
	}
	return false
}

// binary builds a package's tests, which must pass while every check is on.
func (s *suite) binary(folder string) string {
	if s.binaries[folder] == "" {
		s.binaries[folder] = filepath.Join(s.folder, fmt.Sprintf("%d.test", len(s.binaries)))
		build := exec.CommandContext(context.Background(), "go", "test", "-vet=off", "-overlay", filepath.Join(s.folder, "overlay.json"), "-o", s.binaries[folder], "./"+folder)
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
