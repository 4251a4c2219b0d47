//go:build unix

package services

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// fixture is a repository whose commands append to the file "trace", and a cache.
type fixture struct {
	t      *testing.T
	config *config.Config
	store  *cache.Cache
	mu     sync.Mutex
	// said holds the text of every note, warning and mask.
	said []string
}

func newFixture(t *testing.T, unit string) *fixture {
	return &fixture{t: t, config: configtest.Repository(t, "unit:\n"+unit), store: &cache.Cache{Dir: t.TempDir()}}
}

func (f *fixture) emit(e result.Event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if e.Kind == result.Noted || e.Kind == result.Warned || e.Kind == result.Masked {
		f.said = append(f.said, e.Text)
	}
}

func (f *fixture) wantSaid(text string) {
	f.t.Helper()
	if said := strings.Join(f.said, "\n"); !strings.Contains(said, text) {
		f.t.Errorf("%q is not in:\n%s", text, said)
	}
}

func (f *fixture) host() Host {
	run, err := f.store.Begin(f.config.Root)
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { _ = run.End() })
	env := environ.Env(os.Environ()).With(environ.FromMap(f.config.Unit.Env)...)
	return Host{Config: f.config, Env: env, Cache: run, Emit: f.emit}
}

func (f *fixture) stack(keep bool) *Stack {
	host := f.host()
	host.Keep = keep
	return New(host, f.config.ServicesOf("unit"))
}

func (f *fixture) start(s *Stack) error {
	f.t.Cleanup(func() { _ = f.stop(s, result.Counts{}) })
	_, err := resource.InOrder(s.Compose(), s.Commands()).Start(f.t.Context(), nil)
	return err
}

func (f *fixture) mustStart(s *Stack) *Stack {
	f.t.Helper()
	if err := f.start(s); err != nil {
		f.t.Fatal(err)
	}
	return s
}

func (f *fixture) stop(s *Stack, counts result.Counts) error {
	outcome := &result.Tier{Counts: counts}
	return errors.Join(s.Commands().Stop(context.Background(), outcome), s.Compose().Stop(context.Background(), outcome))
}

func (f *fixture) trace() string {
	data, _ := os.ReadFile(f.config.Abs("trace"))
	return strings.Join(strings.Fields(string(data)), " ")
}

// server is a service that notes its start and its polite end, and crashes once the file "crash" exists.
const server = `  services:
    db:
      run: |
        trap 'sleep 0.1; echo stopped >>trace; exit' TERM
        echo "started$(ls "$PLEXTEST_SERVICE_DIR")" >>trace
        echo listening; touch "$PLEXTEST_SERVICE_DIR/up"
        until rm crash 2>/dev/null; do sleep 0.02 & wait; done
        echo out of memory; exit 7
      ready: test -e "$PLEXTEST_SERVICE_DIR/up"
`

func (f *fixture) crash(s *Stack) error {
	if err := os.WriteFile(f.config.Abs("crash"), nil, 0o666); err != nil {
		f.t.Fatal(err)
	}
	return s.Commands().(resource.Monitor).Wait(f.t.Context())
}

func TestAServiceIsReadyBeforeTheSetupAndStoppedAfterTheTeardown(t *testing.T) {
	f := newFixture(t, server+`  env: {DB: '${{ services.db }}', PORT: '${{ services.db.port }}'}
  setup: ['test $DB = ${{ services.db.host }}:$PORT && echo setup >>trace']
  teardown: [echo teardown >>trace]`)
	s := f.mustStart(f.stack(false))
	dir := s.programs[0].record.Dir
	if err := f.stop(s, result.Counts{Failed: 1}); err != nil || f.trace() != "started setup teardown stopped" {
		t.Errorf("%q, %v", f.trace(), err)
	}
	f.wantSaid("db: listening")
	if _, err := os.Stat(dir); err == nil || len(RemovePrograms(t.Context(), f.store, f.config.Root, true)) > 0 {
		t.Error("its directory or its record is left")
	}
}

func TestAServiceCanWaitForTheSetupAndIsThenNeverReused(t *testing.T) {
	f := newFixture(t, server+`      after_setup: true
  setup: ['echo setup >>trace']`)
	for _, keep := range []bool{true, false} {
		if err := f.stop(f.mustStart(f.stack(keep)), result.Counts{}); err != nil {
			t.Fatal(err)
		}
	}
	if f.trace() != "setup started setup stopped started stopped" {
		t.Error(f.trace())
	}
}

func TestAServiceThatIsNotReadySaysWhy(t *testing.T) {
	for settings, want := range map[string]string{
		"  services: {db: {run: echo bad config; exit 2}}":                    "ended with exit status 2.*\nbad config",
		"  services: {db: {run: sleep 60 &}}":                                 "stays in the foreground",
		"  services: {db: {run: echo deaf; sleep 60}}\n  setup_timeout: 0.3s": "not ready within 300ms.*\n.*refused\ndeaf",
		server + "  setup: [touch crash; sleep 60]":                           "exit status 7.*\nlistening\nout of memory",
	} {
		f := newFixture(t, settings)
		err := f.start(f.stack(false))
		if fault.KindOf(err) != fault.KindEnvironment || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAServiceThatDiesDuringTheTestsFailsAGreenTier(t *testing.T) {
	f := newFixture(t, server)
	s := f.mustStart(f.stack(false))
	for _, err := range []error{f.crash(s), f.stop(s, result.Counts{Passed: 1})} {
		if err == nil || !strings.Contains(err.Error(), "out of memory") {
			t.Errorf("got %v", err)
		}
	}
}

func TestATeardownMayStopAService(t *testing.T) {
	f := newFixture(t, server+"  teardown: ['touch crash; while test -e crash; do sleep 0.02; done; sleep 0.1']")
	if err := f.stop(f.mustStart(f.stack(false)), result.Counts{Passed: 1}); err != nil {
		t.Error(err)
	}
}

func TestAKeptServiceIsReusedAndThenRemoved(t *testing.T) {
	f := newFixture(t, server)
	for i, keep := range []bool{true, true, false} {
		s := f.mustStart(f.stack(keep))
		if err := f.stop(s, result.Counts{}); err != nil || s.reused != (i > 0) {
			t.Fatalf("run %d: reused %v, %v", i, s.reused, err)
		}
	}
	if f.trace() != "started stopped" {
		t.Error(f.trace())
	}
}

func TestAKeptServiceIsReplacedWhenItsSettingsChange(t *testing.T) {
	f := newFixture(t, server)
	for _, level := range []string{"1", "2"} {
		f.config.Unit.Env = map[string]string{"LEVEL": level}
		if err := f.stop(f.mustStart(f.stack(true)), result.Counts{}); err != nil {
			t.Fatal(err)
		}
	}
	removed := RemovePrograms(t.Context(), f.store, f.config.Root, false)
	if len(removed) != 1 || removed[0].Err != nil || f.trace() != "started stopped started stopped" {
		t.Errorf("%q, and preclean removed %+v", f.trace(), removed)
	}
}

func TestPrecleanSparesALiveRunsService(t *testing.T) {
	f := newFixture(t, server)
	f.mustStart(f.stack(false))
	if removed := RemovePrograms(t.Context(), f.store, f.config.Root, false); len(removed) > 0 {
		t.Errorf("%+v", removed)
	}
}

func TestBeforeEachAndTheTestsAloneGetTheSlot(t *testing.T) {
	f := newFixture(t, `  env: {TABLE: 't${{ slot }}'}
  setup: ['echo setup-${TABLE-none} >>trace']
  before_each:
    - echo $TABLE-$PLEXTEST_SLOT-${{ slot }} >>trace
    - test $PLEXTEST_SLOT != 3 || { echo locked; exit 1; }`)
	s := f.mustStart(f.stack(false))
	env, _, err := s.Acquire(t.Context(), runner.Attempt{Slot: 2, Emit: f.emit})
	if err != nil || env.Get("TABLE") != "t2" || env.Get("PLEXTEST_SLOT") != "2" || f.trace() != "setup-none t2-2-2" {
		t.Errorf("%v and %q, %v", env, f.trace(), err)
	}
	_, _, err = s.Acquire(t.Context(), runner.Attempt{Slot: 3, Emit: f.emit})
	if err == nil || !regexp.MustCompile(`^unit.before_each.1 failed.*\nlocked`).MatchString(err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestABackgroundServerIsAskedToStopAndItsOutputIsShown(t *testing.T) {
	f := newFixture(t, `  setup:
    - sh -c 'trap "sleep 0.1; echo stopped >>trace; exit" TERM; until test -e go; do sleep 0.02; done;
      echo slow query; touch up; while :; do sleep 0.02 & wait; done' &
    - touch go; until test -e up; do sleep 0.02; done`)
	if err := f.stop(f.mustStart(f.stack(false)), result.Counts{Failed: 1}); err != nil || f.trace() != "stopped" {
		t.Errorf("%q, %v", f.trace(), err)
	}
	f.wantSaid("unit.setup.0: slow query")
}

func TestAFailedWaitShowsWhatTheServerBeforeItPrinted(t *testing.T) {
	f := newFixture(t, `  setup:
    - (echo unknown setting; touch ended) &
    - until test -e ended; do sleep 0.02; done; false`)
	if err := f.start(f.stack(false)); err == nil || !strings.Contains(err.Error(), "printed:\nunknown setting") {
		t.Errorf("got %v", err)
	}
}

func TestTheTeardownRunsWithoutALog(t *testing.T) {
	f := newFixture(t, "  teardown: ['echo words; echo down >>trace']")
	s := f.mustStart(f.stack(false))
	if err := os.RemoveAll(filepath.Join(f.store.Dir, "v1", string(cache.Logs))); err != nil {
		t.Fatal(err)
	}
	if err := f.stop(s, result.Counts{}); err != nil || f.trace() != "down" {
		t.Errorf("%q, %v", f.trace(), err)
	}
}

func TestSetupCanMaskAValueAndAnEmptyOneIsWarnedOf(t *testing.T) {
	f := newFixture(t, `  setup: ['echo "::add-mask::a%25b"; printf "A=\nB=\n" >>"$PLEXTEST_ENV_FILE"']
  env: {STORE: '${{ env.A }}', LEVEL: "${{ env.B || 'info' }}"}`)
	env, _, err := f.mustStart(f.stack(false)).Acquire(t.Context(), runner.Attempt{})
	if err != nil || env.Get("LEVEL") != "info" || len(f.said) != 2 {
		t.Errorf("%v, %v, and it said %q", env, err, f.said)
	}
	f.wantSaid("a%b\nunit.env.STORE: ${{ env.A }} is empty")
}

func TestAPoolRestartsADeadServiceAndHoldsOneProfileAtATime(t *testing.T) {
	f := newFixture(t, server)
	host := f.host()
	pool := NewPool(host.Cache)
	run := func(profile string) *Stack {
		host.Config = new(*f.config)
		host.Config.Profile = profile
		s, err := pool.Stack(t.Context(), host, f.config.ServicesOf("unit"))
		if err := errors.Join(err, f.stop(f.mustStart(s), result.Counts{})); err != nil {
			t.Fatal(err)
		}
		return s
	}
	run("")
	_ = f.crash(run(""))
	run("")
	run("other")
	if err := pool.Stop(t.Context(), f.emit); err != nil || f.trace() != "started started stopped started stopped" {
		t.Errorf("%q, %v", f.trace(), err)
	}
	f.wantSaid("starting the services again, since the service db ended")
}
