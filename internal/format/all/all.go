// Package all teaches package table every format. Import it for that effect.
package all

import (
	// Each registers itself.
	_ "github.com/sketchproof/sketchproof/internal/format"
	_ "github.com/sketchproof/sketchproof/internal/format/parquet"
)
