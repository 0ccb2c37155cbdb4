package bigslice

import (
	"errors"
	"io/fs"
	"runtime/debug"

	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

type diskFailure struct{ err error }

// Guard makes a fault in a mapped file a panic of this goroutine, and not the end of the process.
func Guard() { debug.SetPanicOnFault(true) }

// Catch turns a failure of the disk under an array into a refusal, when deferred. Other panics go on.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case diskFailure:
		*err = Explain(cause.err)
	case interface{ Addr() uintptr }:
		*err = protocol.Refuse(protocol.Failed, "a file in the prover's index folder was cut short, or its disk failed: ask again")
	default:
		panic(cause)
	}
}

// Explain words a failure to write to the index folder, without its path.
func Explain(err error) error {
	if oserr.DiskFull(err) {
		return protocol.Refuse(protocol.OverLimit, "the disk of the prover's index folder is full: free some space, or give --index-dir a larger disk")
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return protocol.Refuse(protocol.Failed, "the prover cannot write to its index folder: %v", err)
}
