package bats

import (
	"io"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/proc"
)

func TestATimeOutBetweenOrAfterTheTestsIsRed(t *testing.T) {
	for output, want := range map[string]string{"1..1\nok 1 a\n": "a teardown hung", "1..2\nok 1 a\n": "timed out"} {
		var stream Stream
		_, _ = io.WriteString(&stream, output)
		suite, _ := Process{Stream: &stream, Exit: proc.Exit{TimedOut: true}}.Judge()
		if len(suite.Problems) != 1 || !strings.Contains(suite.Problems[0].Reason, want) {
			t.Errorf("%q gives %+v", output, suite.Problems)
		}
	}
}
