package fault

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestAKindSurvivesWrappingAndHidesNoCause(t *testing.T) {
	err := fmt.Errorf("outer: %w", Environment("inner: %w", io.EOF))
	if KindOf(err) != KindEnvironment || !errors.Is(err, io.EOF) || KindOf(io.EOF) != "" {
		t.Errorf("%v is of kind %q", err, KindOf(err))
	}
}
