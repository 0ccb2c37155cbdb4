// Package format teaches package table the formats that every build reads. Import
// it for that effect, or format/all for those with large libraries too.
package format

import (
	// Each registers itself.
	_ "github.com/sketchproof/sketchproof/internal/format/csv"
	_ "github.com/sketchproof/sketchproof/internal/format/json"
	_ "github.com/sketchproof/sketchproof/internal/format/mtx"
	_ "github.com/sketchproof/sketchproof/internal/format/npy"
	_ "github.com/sketchproof/sketchproof/internal/format/obj"
	_ "github.com/sketchproof/sketchproof/internal/format/ply"
)
