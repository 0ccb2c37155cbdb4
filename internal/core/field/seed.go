package field

import (
	"crypto/rand"
	"encoding/binary"

	"golang.org/x/crypto/chacha20"
)

// A Seed stands for a secret point: one element t for every variable.
type Seed [32]byte

// NewSeed draws a seed from the operating system's generator.
func NewSeed() (seed Seed) {
	_, _ = rand.Read(seed[:]) // documented never to fail
	return seed
}

// Octet returns the secrets of a column's variables 8·octet to 8·octet + 7.
//
// They are read from the ChaCha20 stream whose nonce is the column, 16 bytes
// each, modulo p − 1: no t is −1, so r = t/(1+t) always exists.
func (s *Seed) Octet(column, octet int) (secrets [8]Element) {
	var nonce [chacha20.NonceSize]byte
	binary.LittleEndian.PutUint32(nonce[:], uint32(column))
	stream, err := chacha20.NewUnauthenticatedCipher(s[:], nonce[:])
	if err != nil {
		panic(err) // both sizes are constants
	}
	var buf [8 * 16]byte
	stream.SetCounter(uint32(2 * octet))
	stream.XORKeyStream(buf[:], buf[:])
	for i := range secrets {
		secrets[i] = fromWide(buf[16*i:], Modulus-1)
	}
	return secrets
}
