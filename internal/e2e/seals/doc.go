// Package seals tests seals and saved proofs, with the real verifier against the real prover.
package seals
