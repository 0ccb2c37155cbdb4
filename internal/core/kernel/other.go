//go:build purego || !(amd64 || wasm)

package kernel

// available lists what this processor can run, fastest first.
func available() []implementation { return []implementation{portable} }
