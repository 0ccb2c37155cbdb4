package job

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/format/write"
	"github.com/sketchproof/sketchproof/internal/plot"
	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// outputs are the files of -o, --plot and --save-proof. They stay hidden until what they hold is proven.
type outputs struct {
	matrixPath, plotPath string
	matrix, plot         *atomicfile.File
	entries              present.Entries
	proofPath            string
	proof                bytes.Buffer
}

func (j Verify) createOutputs() (o *outputs, err error) {
	o = &outputs{matrixPath: j.Output, plotPath: j.Plot, proofPath: j.SaveProof, entries: present.Entries{Side: plot.Side}}
	if j.Plot != "" && !strings.EqualFold(filepath.Ext(j.Plot), ".svg") {
		return nil, usage.Errorf(usage.BadOption, "`plot` writes SVG: give a name that ends in .svg, not %s", j.Plot)
	}
	if j.SaveProof != "" {
		if !slices.ContainsFunc(j.Sources, sketchfile.IsSeal) {
			return nil, usage.Errorf(usage.BadOption, "`save-proof` needs a seal, for a proof from a sketch convinces only the one who holds its secrets: make one with 'sketchproof seal', and ask that")
		}
		if path := filepath.Clean(j.SaveProof); path == filepath.Clean(j.Plot) || path == filepath.Clean(j.Output) {
			return nil, usage.Errorf(usage.BadOption, "%s is named for two outputs: choose another name for `save-proof`", path)
		}
		if err := sketchfile.CheckReplaceable(j.SaveProof, sketch.ProofFile, "save-proof"); err != nil {
			return nil, err
		}
	}
	if j.Output != "" {
		if _, err := write.FormatOf(j.Output); err != nil {
			return nil, err
		}
		if o.matrix, err = j.createOutput(j.Output); err != nil {
			return nil, err
		}
	}
	if j.Plot != "" {
		if o.plot, err = j.createOutput(j.Plot); err != nil {
			o.discard()
			return nil, err
		}
	}
	return o, nil
}

func (j Verify) createOutput(path string) (*atomicfile.File, error) {
	inputs := slices.Concat(j.Sources, j.Prover.Datasets, []string{j.Claim})
	if sketchfile.IsSketch(path) || sketchfile.IsSeal(path) || slices.ContainsFunc(inputs, func(input string) bool { return sameFile(input, path) }) {
		return nil, usage.Errorf(usage.BadOption, "writing %s would destroy an input or a sketch: choose another name", path)
	}
	return atomicfile.Create(path, atomicfile.Ordinary)
}

// attach asks the verifier for what the files need.
func (o *outputs) attach(q verifier.Question, options *verifier.Options) {
	if options.Picture = o.plot != nil; o.proofPath != "" {
		options.SaveProof = &o.proof
	}
	var output verifier.MatrixOutput
	if o.matrix != nil {
		output.Name, output.Writer = o.matrixPath, o.matrix
	}
	if o.plot != nil && q.Kind == "product" {
		output.Observe = o.entries.Observe
	}
	if output.Writer != nil || output.Observe != nil {
		options.Output = &output
	}
}

// publish lets the files appear that the verdict stands behind.
func (o *outputs) publish(q verifier.Question, r *verifier.Result) (written []string, err error) {
	answered := r.Verdict == verifier.Verified || r.Verdict == verifier.Bounded
	if o.proof.Len() > 0 {
		if err := atomicfile.Write(o.proofPath, o.proof.Bytes(), atomicfile.Ordinary); err != nil {
			return nil, err
		}
		written = append(written, o.proofPath)
	}
	if o.matrix != nil && answered {
		if err := o.matrix.Commit(); err != nil {
			return nil, err
		}
		written = append(written, o.matrixPath)
	}
	if o.plot == nil || !answered && r.Verdict != verifier.Refuted {
		return written, nil
	}
	if err := plot.SVG(o.plot, present.Subject{Question: q, Result: r, Entries: &o.entries}, present.Style{Word: terminal.Word}); err != nil {
		return written, fmt.Errorf("cannot write %s: %w", o.plotPath, atomicfile.Cause(err))
	}
	return append(written, o.plotPath), o.plot.Commit()
}

func (o *outputs) discard() {
	for _, file := range []*atomicfile.File{o.matrix, o.plot} {
		if file != nil {
			file.Discard()
		}
	}
}
