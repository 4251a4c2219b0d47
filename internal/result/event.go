package result

import (
	"fmt"
	"sync"
	"time"
)

// Kind says what an event announces.
type Kind int

// The kinds of event, each with the fields that it sets.
const (
	TierStarted   Kind = iota // Tier: only its ID and ListsTests are known yet
	Planned                   // Jobs
	Noted                     // Text
	Warned                    // Text
	Masked                    // Text: a secret that no report is to show
	StepStarted               // Text: a piece of set-up, such as an image build
	StepFinished              // Text, Elapsed, Failed
	Building                  // Suite: who builds; Text: what it is at, or nothing when it has ended
	Worked                    // Span
	SuiteStarted              // Suite, Slot
	TestStarted               // Suite, Test
	TestPaused                // Suite, Test
	TestResumed               // Suite, Test
	TestAttr                  // Suite, Test, Attr
	Printed                   // Suite, Output, Show; Test where it is known
	TestFinished              // Suite, Test, Row: one attempt's verdict
	SuiteFinished             // Suite, Slot, Part: one job's rows, after any retries
	TierFinished              // Tier
	RunFinished               // Run
)

// Event is one item of the ordered stream that feeds every reporter.
type Event struct {
	Kind        Kind
	Suite, Test string
	Text        string
	// Output is only valid until the sink returns.
	Output []byte
	// Show says that the user asked to see the output as it comes.
	Show bool
	// Slot counts from 0.
	Slot int
	// Jobs holds the suite's name for each job about to run.
	Jobs    []string
	Elapsed time.Duration
	Failed  bool
	Attr    Attr
	Span    Span
	Row     *Test
	Part    *Suite
	Tier    *Tier
	Run     *Run
}

// Span is a stretch of work, such as compiling a package.
type Span struct {
	// Kind is "setup", "service", "compile", "link", "vet", "job", "fixture", "test" or "fuzz".
	Kind    string        `json:"kind"`
	Name    string        `json:"name"`
	Started time.Time     `json:"started"`
	Elapsed time.Duration `json:"elapsed_ns"`
	// Tier is set for a job and for what ran inside it. Results of earlier releases lack it.
	Tier TierID `json:"tier,omitzero"`
	// Worker is the slot plus 1, and is set for a job and for what ran inside it.
	Worker int  `json:"worker,omitempty"`
	Failed bool `json:"failed,omitempty"`
}

// Sink receives events.
type Sink func(Event)

// Ordered returns a sink, safe for concurrent use, that hands every event to
// each of sinks in one order.
func Ordered(sinks ...Sink) Sink {
	var mu sync.Mutex
	return func(event Event) {
		mu.Lock()
		defer mu.Unlock()
		for _, sink := range sinks {
			sink(event)
		}
	}
}

// Note tells the user one line.
func (emit Sink) Note(format string, args ...any) {
	emit(Event{Kind: Noted, Text: fmt.Sprintf(format, args...)})
}

// Warn tells the user of something amiss that does not change the verdict.
func (emit Sink) Warn(format string, args ...any) {
	emit(Event{Kind: Warned, Text: fmt.Sprintf(format, args...)})
}

// Step shows work as in progress under name, and then its time.
func (emit Sink) Step(name string, work func() error) error {
	emit(Event{Kind: StepStarted, Text: name})
	started := time.Now()
	err := work()
	emit(Event{Kind: StepFinished, Text: name, Elapsed: time.Since(started), Failed: err != nil})
	return err
}
