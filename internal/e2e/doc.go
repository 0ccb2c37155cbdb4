// Package e2e holds the tests that put the verifier against honest, dishonest and hostile provers.
package e2e
