package services

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestEnvFileValuesStandAsTyped(t *testing.T) {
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
			if strings.Index(pair, "=") < 1 || strings.ContainsAny(pair, "\x00\n") {
				t.Errorf("%q is no variable", pair)
			}
		}
	})
}
