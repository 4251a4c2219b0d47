package sse

import (
	"crypto/ed25519"
	"encoding/base64"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"pgregory.net/rapid"
)

func TestVerifyAcceptsEveryBase64AndRejectsAnyFlippedBit(t *testing.T) {
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	public := key.Public().(ed25519.PublicKey)
	encodings := []*base64.Encoding{base64.StdEncoding, base64.RawStdEncoding, base64.URLEncoding, base64.RawURLEncoding}
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.Byte(), 1, 32).Draw(t, "data")
		signature := ed25519.Sign(key, data)
		f := frame{data: data, signature: encodings[rapid.IntRange(0, 3).Draw(t, "encoding")].EncodeToString(signature)}

		g := NewWithT(t)
		g.Expect(verify(f, public)).To(HaveField("Signature", signature))
		data[rapid.IntRange(0, len(data)-1).Draw(t, "byte")] ^= 1 << rapid.IntRange(0, 7).Draw(t, "bit")
		g.Expect(verify(f, public)).Error().To(MatchError(ErrBadSignature))
	})
}

func TestStringCutsLongData(t *testing.T) {
	got := Envelope{ID: "1", Event: "e", Data: []byte(strings.Repeat("x", 201))}.String()
	NewWithT(t).Expect(got).To(Equal(`{ID: "1", Event: "e", Data: "` + strings.Repeat("x", 200) + `"... (201 bytes)}`))
}
