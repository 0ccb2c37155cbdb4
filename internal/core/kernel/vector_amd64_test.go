//go:build !purego

package kernel

import (
	"slices"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/sketchproof/sketchproof/internal/core/field"
)

func TestSelfTestKeepsRightKernelsOnly(t *testing.T) {
	for name, supported := range map[string]bool{"avx512": cpu.X86.HasAVX512F, "avx2": cpu.X86.HasAVX2 && cpu.X86.HasBMI2} {
		if slices.ContainsFunc(available(), func(impl implementation) bool { return impl.name == name }) != supported {
			t.Errorf("the processor has %s: %v, but the kernel's use differs", name, supported)
		}
	}
	if !failsSelfTest(implementation{multiply: func(_, _ []field.Element, _ []uint32, _ int) {}}) {
		t.Error("a kernel that does nothing passed")
	}
}
