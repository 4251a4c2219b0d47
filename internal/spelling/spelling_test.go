package spelling

import "testing"

func TestHintOnlyForATypo(t *testing.T) {
	for word, want := range map[string]string{"Timeuot": `; did you mean "timeout"?`, "colour": ""} {
		if got := Hint(word, []string{"tags", "timeout"}); got != want {
			t.Errorf("%s: %q", word, got)
		}
	}
}
