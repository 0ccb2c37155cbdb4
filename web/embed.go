// Package web holds the page, embedded in the program.
package web

import (
	"embed"
	"io/fs"
)

//go:embed static
var embedded embed.FS

// Static returns web/static as it was at compile time. Its assets and samples
// folders are build products, so a program built with Go alone lacks them.
func Static() fs.FS {
	static, err := fs.Sub(embedded, "static")
	if err != nil {
		panic(err) // Sub fails only on a malformed path
	}
	return static
}
