package verifier

import _ "github.com/sketchproof/sketchproof/internal/format" // registers the formats
