package ginkgo

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/plextest/plextest/internal/gotest/gocmd"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Suite is what one run knows of a package's Ginkgo suite. It is safe for concurrent use.
type Suite struct {
	// wrapper is the Go test that calls RunSpecs. If it is unknown, the specs get rows but only run all together.
	wrapper string
	flags   *goflags.Flags
	// marks reads the source once, when it is first asked.
	marks func() *Marks
	// warn says once that the specs cannot be selected.
	warn func()
	// refusesFlags says that the binary's TestMain parses its flags without Ginkgo's.
	refusesFlags atomic.Bool
	// turns keeps a process that runs all the specs from running beside one that runs some.
	turns sync.RWMutex

	mu      sync.Mutex
	listed  bool
	catalog *Catalog
}

// NewSuite returns the suite of the package called name. sources returns the files
// of the packages in its test binary that import Ginkgo.
func NewSuite(name, wrapper string, flags *goflags.Flags, sources func() []string, emit result.Sink) *Suite {
	return &Suite{
		wrapper: wrapper,
		flags:   flags,
		marks:   sync.OnceValue(func() *Marks { return FindMarks(sources()) }),
		warn: sync.OnceFunc(func() {
			emit.Note("%s: the specs of %s cannot be selected one by one, so they all run", name, wrapper)
		}),
	}
}

// Binary is a package's test binary during one attempt.
type Binary interface {
	// Run runs top-level tests in as many processes as it takes, and adds their rows to Rows.
	// It passes launch, which may be nil, to NewProcess.
	Run(ctx context.Context, tests []string, launch *Launch)
	// RunQuietly runs one process, and reports nothing of it.
	RunQuietly(ctx context.Context, tests []string, process *Process)
	// Rows returns the attempt's rows so far.
	Rows() *result.Suite
}

// Launch says how the processes of one Binary.Run start the suite.
type Launch struct {
	// cpu is the value of -cpu.
	cpu string
	// units are the ones to focus on, of catalog. None is the whole suite.
	units   []*Unit
	catalog *Catalog
	// focusFailed is set when a process did not run the specs that it was focused on.
	focusFailed bool
}

// Cases returns the units that can run apart. listing says that no test is about to run.
func (s *Suite) Cases(ctx context.Context, binary Binary, listing bool) ([]runner.Case, error) {
	catalog := s.list(ctx, binary)
	if catalog == nil || (len(catalog.Units) == 0 && !Filters(s.flags.Custom)) {
		if !listing {
			s.warn()
		}
		return nil, errors.New("a dry run does not list the specs")
	}
	var cases []runner.Case
	for _, unit := range catalog.Units {
		cases = append(cases, runner.Case{Name: unit.Name, Serial: unit.Serial || !catalog.KnowsSerial})
	}
	return cases, nil
}

// list returns the suite's specs as an earlier process or a dry run reports them, or nil.
func (s *Suite) list(ctx context.Context, binary Binary) *Catalog {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.listed {
		return s.catalog
	}
	s.listed = true
	dry := &Process{suite: s, launch: &Launch{}, dryRun: true}
	binary.RunQuietly(ctx, []string{s.wrapper}, dry)
	if dry.report != nil && dry.report.SuiteConfig.DryRun {
		s.catalog = dry.report.Catalog(Filters(s.flags.Custom))
	}
	return s.catalog
}

// Focus returns the flag that selects some of the Cases, or "" if they have not been listed.
func (s *Suite) Focus(names []string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.catalog == nil {
		return ""
	}
	unwanted := func(unit *Unit) bool { return !slices.Contains(names, unit.Name) }
	return s.catalog.Focus(slices.DeleteFunc(slices.Clone(s.catalog.Units), unwanted)...)
}

// remember spares a later retry the dry run, after a process that ran the whole suite.
func (s *Suite) remember(report *Report) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.listed {
		s.catalog = report.Catalog(Filters(s.flags.Custom))
		s.listed = s.catalog != nil
	}
}

// Run runs top-level tests, and some of the Cases. The suite gets processes of its own if only
// some specs are wanted, or under a flag that Ginkgo refuses. asPlanned is false if a focus failed.
func (s *Suite) Run(ctx context.Context, binary Binary, tests, cases []string) (asPlanned bool) {
	var plain, wrappers []string
	for _, name := range tests {
		if s.wrapper == "" || name == s.wrapper {
			wrappers = append(wrappers, name)
		} else {
			plain = append(plain, name)
		}
	}
	_, parallel := s.flags.Lookup("parallel")
	refused := parallel || s.flags.Repeats() != 1
	if len(cases) == 0 && (len(wrappers) == 0 || !refused) {
		binary.Run(ctx, tests, &Launch{cpu: s.flags.Get("cpu")})
		return true
	}
	if len(plain) > 0 || s.flags.On("bench") {
		binary.Run(ctx, plain, nil)
	}
	asPlanned = true
	for cpu := range strings.SplitSeq(s.flags.Get("cpu"), ",") {
		cpu = strings.TrimSpace(cpu)
		for range s.flags.Int("count", 1) {
			if len(cases) == 0 {
				binary.Run(ctx, wrappers, &Launch{cpu: cpu})
			} else if !s.runCases(ctx, binary, cases, cpu) {
				asPlanned = false
			}
		}
	}
	return asPlanned
}

// runCases runs the named units. If the suite does not honour the focus, it runs them all.
func (s *Suite) runCases(ctx context.Context, binary Binary, names []string, cpu string) (focused bool) {
	rows := binary.Rows()
	before := len(rows.Tests)
	focused = s.runFocused(ctx, binary, names, cpu)
	if focused || rows.Counts().Red() {
		return focused
	}
	rows.Tests = rows.Tests[:before]
	s.warn()
	s.turns.Lock()
	defer s.turns.Unlock()
	binary.Run(ctx, []string{s.wrapper}, &Launch{cpu: cpu})
	return false
}

func (s *Suite) runFocused(ctx context.Context, binary Binary, names []string, cpu string) (focused bool) {
	catalog := s.list(ctx, binary)
	if catalog == nil {
		return false
	}
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[name] = true
	}
	units := slices.DeleteFunc(slices.Clone(catalog.Units), func(unit *Unit) bool { return !wanted[unit.Name] })
	if len(units) < len(wanted) {
		return false
	}
	s.turns.RLock()
	defer s.turns.RUnlock()
	focused = true
	for _, some := range gocmd.Batches(units, func(unit *Unit) string { return catalog.Focus(unit) }) {
		launch := &Launch{cpu: cpu, units: some, catalog: catalog}
		binary.Run(ctx, []string{s.wrapper}, launch)
		focused = focused && !launch.focusFailed
	}
	return focused
}
