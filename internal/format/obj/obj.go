// Package obj teaches package table to read the vertices of Wavefront OBJ files.
package obj

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

func init() { table.Register(table.Format{Name: "obj", Detect: isOBJ, Open: open}) }

var keywords = strings.Fields(`v vt vn vp f l p o g s mg mtllib usemtl maplib usemap cstype deg bmat step curv curv2 surf
	parm trim hole scrv sp end con bevel c_interp d_interp lod shadow_obj trace_obj ctech stech call`)

// eachLine passes the first four words of each statement, until fn returns false.
func eachLine(text []byte, fn func(line int64, words [][]byte) bool) (lines int64) {
	var words [][]byte
	for at := 0; at < len(text); {
		end, next := table.LineEnd(text, at)
		line, _, _ := bytes.Cut(text[at:end], []byte("#"))
		lines, at = lines+1, next
		if words = table.SplitWords(words, number.Trim(line), 4); len(words) > 0 && !fn(lines, words) {
			break
		}
	}
	return lines
}

// isOBJ wants nothing but statements of the format above a vertex, and mostly those below it.
func isOBJ(head []byte, _ string) bool {
	known, unknown, hasVertex := 0, 0, false
	eachLine(head, func(_ int64, words [][]byte) bool {
		if !slices.Contains(keywords, string(words[0])) {
			unknown++
			return hasVertex
		}
		if known++; string(words[0]) == "v" && len(words) == 4 {
			_, kind := number.Parse(words[3], '.')
			hasVertex = hasVertex || kind != number.Text
		}
		return true
	})
	return hasVertex && known > 2*unknown
}

func open(in *table.Input, s *table.Settings) (*table.Contents, error) {
	c := &table.Contents{Rows: -1}
	for _, name := range []string{"x", "y", "z"} {
		c.Fields = append(c.Fields, table.Field{Name: name, Kind: table.NumberField})
	}
	eachLine(in.Head, func(_ int64, words [][]byte) bool {
		if string(words[0]) == "v" && len(words) == 4 {
			c.Preview = append(c.Preview, []string{s.DecodeText(words[1]), s.DecodeText(words[2]), s.DecodeText(words[3])})
		}
		return len(c.Preview) < table.PreviewRows
	})
	c.Read = func(ctx context.Context, j *table.Job) ([]string, error) {
		r, err := in.Part(j)
		if err != nil {
			return nil, err
		}
		var parsers []table.ChunkParser
		for _, out := range j.Sinks {
			parsers = append(parsers, func(text []byte, _ bool) (int64, error) { return parse(text, out) })
		}
		chunks := &table.Chunker{Reader: r, Limits: s.Limits, Job: j, Cut: table.WholeLines}
		if err := chunks.Run(ctx, 0, parsers...); err != nil || !chunks.Unterminated || !table.StartsWith(chunks.LastLine, "v ") {
			return nil, err
		}
		return []string{table.CutShortNote}, nil
	}
	return c, nil
}

func parse(text []byte, out *table.Sink) (lines int64, err error) {
	var fault *table.Problem
	lines = eachLine(text, func(line int64, words [][]byte) bool {
		if string(words[0]) != "v" {
			return true
		}
		var admitted bool
		if admitted, fault = readVertex(words[1:], out); admitted {
			out.Line = line
			err = out.KeepUnlessMissing()
		}
		return fault == nil && err == nil
	})
	switch {
	case fault != nil:
		return 0, fault.AtLine(lines)
	case err != nil:
		return 0, err
	}
	return lines, out.Flush()
}

func readVertex(cells [][]byte, out *table.Sink) (admitted bool, fault *table.Problem) {
	if len(cells) < 3 {
		return false, table.Problemf("a vertex of an OBJ file has 3 coordinates, and this has %d; the file may be truncated", len(cells))
	}
	mark := cmp.Or(out.Mark, '.')
	for side, column := range out.Sides {
		out.SetSide(side, cells[column], mark)
	}
	if admitted, fault = out.Admit(); !admitted {
		return false, fault
	}
	for slot, column := range out.Sources {
		if out.Mark == 0 && bytes.IndexByte(cells[column], ',') >= 0 {
			return false, table.Ambiguousf("%s has a comma; give `decimal=comma` if it is the decimal mark", table.Quote(cells[column]))
		}
		if out.Space()[slot], fault = out.Value(column, cells[column], mark); fault != nil {
			return false, fault
		}
	}
	return true, nil
}
