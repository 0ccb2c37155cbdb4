// Package all teaches package table every format. Import it for that effect.
package all

import (
	// Each registers itself.
	_ "github.com/sketchproof/sketchproof/internal/format"
	_ "github.com/sketchproof/sketchproof/internal/format/arrow"
	_ "github.com/sketchproof/sketchproof/internal/format/container"
	_ "github.com/sketchproof/sketchproof/internal/format/npz"
	_ "github.com/sketchproof/sketchproof/internal/format/parquet"
	_ "github.com/sketchproof/sketchproof/internal/format/vecs"
	_ "github.com/sketchproof/sketchproof/internal/format/xlsx"
)
