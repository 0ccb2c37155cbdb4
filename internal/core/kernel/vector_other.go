//go:build purego || !amd64

package kernel

import "github.com/sketchproof/sketchproof/internal/core/field"

func scaleVectors(_, _ []field.Element, _ []uint64, _ uint) (done int) { return 0 }

func findEntries(_ []uint32, _ []int32, _ []uint64, _ uint, _ uint64) (done int) { return 0 }
