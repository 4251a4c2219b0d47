package services

import (
	"bytes"
	"encoding/base64"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestEnvFileValuesAreReadAsTyped(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"=", " ", "'", `"`, "$HOME", "#", "é", `\n`, "x"}
	for range 200 {
		pair := "NAME="
		for range random.IntN(6) {
			pair += pieces[random.IntN(len(pieces))]
		}
		if got, err := parseEnvFile("# note\n\n" + pair + "\r\n"); err != nil || !slices.Equal(got, []string{pair}) {
			t.Fatalf("%q gives %q, %v", pair, got, err)
		}
	}
}

func TestAnEnvFileMistakeIsNamedByItsLineOnly(t *testing.T) {
	for _, line := range []string{"export A=hunter2", "hunter2", "=hunter2", "A=hunter2\x00"} {
		got, err := parseEnvFile("B=1\n" + line)
		if err == nil || !strings.Contains(err.Error(), "line 2") || strings.Contains(err.Error(), "hunter2") ||
			len(got) != 1 {
			t.Errorf("%q gives %q, %v", line, got, err)
		}
	}
}

func FuzzParseEnvFile(f *testing.F) {
	f.Add("A=b\n# c\nexport D=e\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		pairs, _ := parseEnvFile(text)
		for _, pair := range pairs {
			if strings.Index(pair, "=") < 1 || strings.Contains(pair, "\x00") {
				t.Errorf("%q is no variable", pair)
			}
		}
	})
}

func TestAValueOfSeveralLinesEndsAtItsDelimiter(t *testing.T) {
	got, err := parseEnvFile("\ufeffA=1\nKEY<<END\r\n# one\n\nB=two\nEND\n\ufeffEMPTY<<X\nX\nC=a<<b\n")
	want := []string{"A=1", "KEY=# one\n\nB=two", "EMPTY=", "C=a<<b"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%q, %v", got, err)
	}
	if _, err := parseEnvFile("A=1\nKEY<<END\nsecret"); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("a value with no end gives %v", err)
	}
}

func TestWrappedBase64IsNeverCutShort(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for size := 58; size < 200; size++ {
		data := make([]byte, size)
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		for _, width := range []int{64, 76} {
			wrapped := bytes.Join(slices.Collect(slices.Chunk(base64.StdEncoding.AppendEncode(nil, data), width)), []byte("\n"))
			if _, err := parseEnvFile("BLOB=" + string(wrapped) + "\n"); err == nil || !strings.Contains(err.Error(), "base64") {
				t.Fatalf("%s gives %v", wrapped, err)
			}
		}
	}
}
