//go:build !purego

package value

import "testing"

func TestNarrowerKernelsGiveTheSameBits(t *testing.T) {
	defer func(wide, narrow bool) { useAVX512, useAVX2 = wide, narrow }(useAVX512, useAVX2)
	useAVX512 = false
	t.Run("AVX2", checkBulk)
	useAVX2 = false
	t.Run("scalar", checkBulk)
}
