package job

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sketchproof/sketchproof/verifier"
)

const maxClaimBytes = 64 << 20

// A claim is a result from elsewhere: JSON, or a file with a table or a matrix. The zero value is no claim.
type claim struct {
	json   json.RawMessage
	matrix *verifier.Input
	file   *os.File
}

func (c claim) close() {
	if c.file != nil {
		_ = c.file.Close()
	}
}

func (j Verify) openClaim() (c claim, err error) {
	if j.Claim == "" {
		return c, nil
	}
	if c.file, err = os.Open(j.Claim); err != nil {
		return c, cannotOpen(j.Claim, err)
	}
	content := bufio.NewReader(c.file)
	if j.spec.ExampleClaim == "" || j.spec.MatrixClaim != "" && !j.claimIsJSON(content) {
		c.matrix = &verifier.Input{Name: j.Claim, Reader: content}
		if _, err := c.file.Seek(0, io.SeekStart); err == nil { // A pipe cannot, and keeps its buffer.
			c.matrix.Reader = c.file
		}
		return c, nil
	}
	defer c.close()
	text, err := io.ReadAll(io.LimitReader(decoded(content), maxClaimBytes+1))
	switch {
	case err != nil:
		return claim{}, cannotOpen(j.Claim, err)
	case len(text) > maxClaimBytes:
		return claim{}, fmt.Errorf("%s is over %d MiB, too large for a claim: give only the answer, not the data", j.Claim, maxClaimBytes>>20)
	case len(bytes.TrimSpace(text)) == 0:
		return claim{}, fmt.Errorf("%s is empty: a claim is JSON in the shape of an answer, such as {\"center\": [0, 0], \"radius\": 1}", j.Claim)
	}
	return claim{json: text}, nil
}

// decoded follows a byte-order mark, which Windows tools write.
func decoded(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}

// claimIsJSON tells JSON from a table or a matrix. A matrix may itself be a list of lists.
func (j Verify) claimIsJSON(content *bufio.Reader) bool {
	const headBytes = 256
	head, _ := content.Peek(headBytes)
	head, _ = io.ReadAll(decoded(bytes.NewReader(head)))
	if head = bytes.TrimSpace(head); bytes.HasPrefix(head, []byte("{")) {
		return true
	}
	return !j.spec.TakesMatrix() && (len(head) == 0 || head[0] == '[' || strings.EqualFold(filepath.Ext(j.Claim), ".json"))
}
