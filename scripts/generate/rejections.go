package main

import (
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	rejectCall = regexp.MustCompile(`\bReject\(\s*"([a-z-]+)",\s*("(?:[^"\\]|\\.)*")`)
	formatVerb = regexp.MustCompile(`%[^a-zA-Z%]*[a-zA-Z]`)
)

// rejections lists every call of protocol.Reject, by its cause.
func rejections() string {
	reasons := map[string][]string{}
	collect := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := os.ReadFile(path)
		for _, call := range rejectCall.FindAllStringSubmatch(string(source), -1) {
			reason, _ := strconv.Unquote(call[2])
			reasons[call[1]] = append(reasons[call[1]], strings.ReplaceAll(formatVerb.ReplaceAllString(reason, "…"), "|", `\|`))
		}
		return err
	}
	for _, folder := range []string{"shared", "verifier", "internal"} {
		if err := filepath.WalkDir(filepath.Join(root, folder), collect); err != nil {
			log.Fatal(err)
		}
	}
	var page strings.Builder
	fmt.Fprintf(&page, "<!-- %s -->\n\n# Why a proof is rejected\n\n", notice)
	page.WriteString("A `rejected` result names the check that failed as its `cause`. Programs may rely on that name, and not on\n" +
		"the `reason`. [The command's page](command.md#json) has the causes of the other verdicts.\n\n| `cause` | `reason` |\n|---|---|\n")
	for _, cause := range slices.Sorted(maps.Keys(reasons)) {
		fmt.Fprintf(&page, "| `%s` | %s |\n", cause, strings.Join(slices.Compact(slices.Sorted(slices.Values(reasons[cause]))), "<br>"))
	}
	return page.String()
}
