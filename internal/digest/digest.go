// Package digest identifies content by its hash.
package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"io"
	"math/bits"
)

// Digest is half of a SHA-256. The zero value represents no content.
type Digest [16]byte

// Bytes returns the digest of some content.
func Bytes(data []byte) Digest {
	sum := sha256.Sum256(data)
	return Digest(sum[:16])
}

// Reader returns the digest of everything read from r.
func Reader(r io.Reader) (Digest, error) {
	hash := sha256.New()
	_, err := io.Copy(hash, r)
	return Digest(hash.Sum(nil)[:16]), err
}

// Of returns the digest of a list of texts.
func Of(texts ...string) Digest { return Digest{}.With(texts...) }

// With returns the digest of d followed by some texts.
func (d Digest) With(texts ...string) Digest {
	data := append(make([]byte, 0, 256), d[:]...)
	for _, text := range texts {
		data = append(binary.AppendUvarint(data, uint64(len(text))), text...)
	}
	return Bytes(data)
}

// Then returns the digest of d followed by others.
func (d Digest) Then(others ...Digest) Digest {
	data := append(make([]byte, 0, 128), d[:]...)
	for _, other := range others {
		data = append(data, other[:]...)
	}
	return Bytes(data)
}

// Add adds a member to the digest of a set. The order of the members does not matter.
func (d *Digest) Add(member Digest) {
	order := binary.LittleEndian
	low, carry := bits.Add64(order.Uint64(d[:8]), order.Uint64(member[:8]), 0)
	order.PutUint64(d[:8], low)
	order.PutUint64(d[8:], order.Uint64(d[8:])+order.Uint64(member[8:])+carry)
}

// IsZero reports whether d is the zero value.
func (d Digest) IsZero() bool { return d == Digest{} }

func (d Digest) String() string { return hex.EncodeToString(d[:]) }
