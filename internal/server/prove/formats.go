package prove

import _ "github.com/sketchproof/sketchproof/internal/format/all" // a prover reads every format
