package sketchfile

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// IsSeal reports whether path is a regular file that begins as a seal does.
func IsSeal(path string) bool { return sketch.SealFile.Begins(head(path)) }

// IsProof reports whether path is a regular file that begins as a saved proof does.
func IsProof(path string) bool { return sketch.ProofFile.Begins(head(path)) }

// BeginsPublic reports whether a stream begins as either does. It consumes nothing.
func BeginsPublic(stream *bufio.Reader) bool {
	head, _ := stream.Peek(headBytes)
	return sketch.SealFile.Begins(head) || sketch.ProofFile.Begins(head)
}

func head(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := retrying(os.Open, path)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, headBytes))
	return head
}

// ReadSeal reads a seal file.
func ReadSeal(path string) (*verifier.Seal, error) {
	data, err := ReadPublic(path, sketch.SealFile)
	if err != nil {
		return nil, err
	}
	seal, err := sketch.OpenSeal(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return (*verifier.Seal)(seal), nil
}

// ReadPublic returns the bytes of a seal or a proof. It reads no further than the start of any other file.
func ReadPublic(path string, kind sketch.Envelope) ([]byte, error) {
	cannotOpen := func(err error) error {
		return usage.Errorf(usage.BadFile, "cannot open %s: %w", path, atomicfile.Cause(err))
	}
	file, err := retrying(os.Open, path)
	if err != nil {
		return nil, cannotOpen(err)
	}
	defer file.Close()
	start, err := io.ReadAll(io.LimitReader(file, headBytes))
	if err != nil {
		return nil, cannotOpen(err)
	}
	if !kind.Begins(start) {
		maker := map[string]string{"seal": "sketchproof seal", "proof": "sketchproof verify QUESTION NAME.seal --save-proof FILE"}
		return nil, usage.Errorf(usage.BadFile, "%s is not a %s file, or is cut off: '%s' makes one", path, kind.Kind, maker[kind.Kind])
	}
	rest, err := io.ReadAll(file)
	if err != nil {
		return nil, cannotOpen(err)
	}
	return append(start, rest...), nil
}

// CheckReplaceable makes sure that path can be written, and holds nothing but a file of that kind. The option named it.
func CheckReplaceable(path string, kind sketch.Envelope, option string) error {
	if info, err := os.Stat(path); err == nil && info.Size() > 0 && !kind.Begins(head(path)) {
		return usage.Errorf(usage.BadOption, "%s exists and is not a %s, so it was left alone: choose another name for `%s`", path, kind.Kind, option)
	}
	file, err := atomicfile.Create(path, atomicfile.Ordinary)
	if err == nil {
		file.Discard()
	}
	return err
}
