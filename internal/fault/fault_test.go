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

func TestACureFollowsTheFirstLineAndComesBackWhole(t *testing.T) {
	err := WithCure(Environment("a; b is down\nits log"), "start it")
	if cause, cure := Cure(err); cause != "a; b is down" || cure != "start it" || KindOf(err) != KindEnvironment {
		t.Errorf("cause %q, cure %q", cause, cure)
	}
	if err.Error() != "a; b is down; start it\nits log" {
		t.Error(err)
	}
}
