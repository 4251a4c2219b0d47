package resource

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
)

// diary records what fakes do, in order.
type diary struct {
	mu    sync.Mutex
	lines []string
}

func (d *diary) add(line string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.lines = append(d.lines, line)
}

type fake struct {
	diary             *diary
	name              string
	takes             time.Duration
	startErr, stopErr error
	// breaksAfter is when it fails while the tests run. Zero is never.
	breaksAfter time.Duration
}

func (f fake) Start(ctx context.Context, exported environ.Env) (environ.Env, error) {
	select {
	case <-ctx.Done():
		f.diary.add("cancel " + f.name)
		return nil, ctx.Err()
	case <-time.After(f.takes):
	}
	f.diary.add(fmt.Sprint("start ", f.name, exported))
	return environ.Env{f.name}, f.startErr
}

func (f fake) Stop(context.Context, *result.Tier) error {
	f.diary.add("stop " + f.name)
	return f.stopErr
}

func (f fake) Inputs(context.Context) (Inputs, error) {
	return Inputs{Values: map[string]string{f.name: "set"}, Paths: []Path{{Absolute: f.name}}, Uncacheable: f.name}, nil
}

func TestAGroupHasTheInputsOfAllItsMembersWithoutStarting(t *testing.T) {
	in, err := InOrder(fake{name: "a"}, Together(fake{name: "b"}, Step(nil))).Inputs(t.Context())
	if err != nil || len(in.Values) != 2 || len(in.Paths) != 2 || in.Uncacheable != "a" {
		t.Errorf("%+v, %v", in, err)
	}
}

func (f fake) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-time.After(cmp.Or(f.breaksAfter, time.Hour)):
		return errors.New(f.name + " broke")
	}
}

func TestResourcesSeeWhatEarlierOnesExportAndStopInReverse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &diary{}
		slow := fake{diary: d, name: "b", takes: 2 * time.Second}
		quick := fake{diary: d, name: "c", takes: time.Second}
		all := InOrder(fake{diary: d, name: "a"}, nil, Together(slow, quick), fake{diary: d, name: "d"})
		began := time.Now()
		env, err := all.Start(t.Context(), nil)
		if err := errors.Join(err, all.Stop(t.Context(), nil)); err != nil || time.Since(began) != 2*time.Second {
			t.Errorf("%v after %s", err, time.Since(began))
		}
		const want = "start a[], start c[a], start b[a], start d[a b c], stop d, stop c, stop b, stop a"
		if got := strings.Join(d.lines, ", "); got != want || len(env) != 4 {
			t.Errorf("%s, exporting %v", got, env)
		}
	})
}

func TestAFailedStartCancelsItsPeersAndStopsOnlyWhatBegan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &diary{}
		broken := errors.New("broken")
		stuck := errors.New("stuck")
		all := InOrder(
			fake{diary: d, name: "a"},
			Together(
				fake{diary: d, name: "b", takes: time.Minute},
				fake{diary: d, name: "c", takes: time.Second, startErr: broken, stopErr: stuck},
			),
			fake{diary: d, name: "d"},
		)
		_, startErr := all.Start(t.Context(), nil)
		stopErr := all.Stop(t.Context(), nil)
		const want = "start a[], start c[a], cancel b, stop c, stop b, stop a"
		if got := strings.Join(d.lines, ", "); got != want || !errors.Is(startErr, broken) || !errors.Is(stopErr, stuck) {
			t.Errorf("%s: %v, then %v", got, startErr, stopErr)
		}
	})
}

func TestBackgroundWorkOutlivesStartAndEndsWithStop(t *testing.T) {
	var background context.Context
	all := Together(Step(func(ctx context.Context) error {
		background = ctx
		return nil
	}))
	if _, err := all.Start(t.Context(), nil); err != nil || background.Err() != nil {
		t.Fatalf("after Start: %v, %v", err, background.Err())
	}
	if err := all.Stop(t.Context(), nil); err != nil || background.Err() == nil {
		t.Errorf("after Stop: %v, %v", err, background.Err())
	}
}

func TestANestedFailureEndsTheGuardedContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &diary{}
		all := InOrder(fake{diary: d, name: "a"}, Together(fake{diary: d, name: "b", breaksAfter: time.Second}))
		if _, err := all.Start(t.Context(), nil); err != nil {
			t.Fatal(err)
		}
		guarded, stop := Guard(t.Context(), all)
		defer stop()
		<-guarded.Done()
		if cause := context.Cause(guarded); cause.Error() != "b broke" {
			t.Error(cause)
		}
	})
}
