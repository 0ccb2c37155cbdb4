// Package matrices tests product, eigen and pca with the real verifier and the real prover.
package matrices
