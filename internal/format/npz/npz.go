// Package npz teaches package table to read NumPy's archives of arrays, and the sparse
// matrices that SciPy saves in them. Import it for that effect.
package npz

import (
	"archive/zip"
	"maps"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/container"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

func init() { table.Register(table.Format{Name: "npz", Open: openTable, OpenMatrix: openMatrix}) }

type archive map[string]*zip.File

func open(in *table.Input) (archive, error) {
	members, err := container.Members(in)
	a := archive{}
	for _, member := range members {
		name := strings.TrimSuffix(member.Name, ".npy")
		if a[name] != nil {
			return nil, table.Problemf("the .npz file holds two arrays named %s; save it again", table.Quote(name))
		}
		a[name] = member
	}
	return a, err
}

func (a archive) isSparse(s *table.Settings) bool {
	return s.Given["array"] == "" && a["format"] != nil && a["shape"] != nil && a["data"] != nil
}

func (a archive) chosen(s *table.Settings) (*table.Input, error) {
	want, names := s.Given["array"], slices.Sorted(maps.Keys(a))
	if want == "" && len(names) == 1 {
		want = names[0]
	}
	if member := a[strings.TrimSuffix(want, ".npy")]; member != nil {
		return container.Open(member)
	}
	for i, name := range names {
		names[i] = table.Quote(name)
	}
	if want != "" {
		return nil, table.Problemf("there is no `array` %s; the file holds %s", table.Quote(want), table.List(names)).Because(usage.BadOption)
	}
	return nil, table.Problemf("the .npz file holds the arrays %s; choose one with `array`", table.List(names)).Because(usage.Ambiguous)
}

func openTable(in *table.Input, s *table.Settings) (*table.Contents, error) {
	a, err := open(in)
	if err != nil {
		return nil, err
	}
	if a.isSparse(s) {
		return nil, table.Problemf("this is a SciPy sparse matrix, which is read only whole and as a matrix; for points, save matrix.toarray() as .npy")
	}
	if in, err = a.chosen(s); err != nil {
		return nil, err
	}
	return table.FormatNamed("npy").Open(in, s)
}

func openMatrix(m *table.Matrix, in *table.Input, s *table.Settings) error {
	a, err := open(in)
	if err != nil {
		return err
	}
	if a.isSparse(s) {
		return a.openSparse(m, s)
	}
	if in, err = a.chosen(s); err != nil {
		return err
	}
	return table.FormatNamed("npy").OpenMatrix(m, in, s)
}
