package result

import (
	"slices"
	"strings"
	"sync"
)

// Masker hides secrets in events and results. The zero value hides nothing. It is safe for concurrent use.
type Masker struct {
	mu       sync.Mutex
	secrets  []string
	replacer *strings.Replacer
	// inOutput counts the pieces of tests' output that held a secret.
	inOutput int
	// held is, by test, the end of its output so far that may be the start of a secret.
	held map[TestID]string
}

const maskedText = "***"

// Filter returns a sink that learns secrets from Masked events, and hides them from next. It passes
// a Masked event on once for each new secret. Rows and tiers are changed in place.
func (m *Masker) Filter(next Sink) Sink {
	return func(e Event) {
		m.mu.Lock()
		defer m.mu.Unlock()
		switch {
		case e.Kind == Masked:
			m.add(e.Text, next)
		case m.replacer == nil:
			next(e)
		case e.Kind == Printed:
			m.print(e, next)
		default:
			m.release(e, next)
			next(m.hideEvent(e))
		}
	}
}

// InOutput returns how often a test has printed a secret so far. A nil Masker has seen none.
func (m *Masker) InOutput() int {
	if m == nil {
		return 0
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.inOutput
}

// add hides each line by itself, since reports break and indent lines.
func (m *Masker) add(secret string, next Sink) {
	for line := range strings.Lines(secret) {
		line = strings.TrimSpace(line)
		if line != "" && !slices.Contains(m.secrets, line) {
			m.secrets = append(m.secrets, line)
			next(Event{Kind: Masked, Text: line})
		}
	}
	// A secret can start with another.
	slices.SortFunc(m.secrets, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, line := range m.secrets {
		pairs = append(pairs, line, maskedText)
	}
	m.replacer = strings.NewReplacer(pairs...)
}

// print holds back an end that the next piece of output may complete to a secret.
func (m *Masker) print(e Event, next Sink) {
	id := TestID{e.Suite, e.Test}
	text := m.held[id] + string(e.Output)
	hidden := m.replacer.Replace(text)
	if hidden != text {
		m.inOutput++
	}
	cut := len(hidden) - m.partialSecret(hidden)
	delete(m.held, id)
	if cut < len(hidden) {
		if m.held == nil {
			m.held = map[TestID]string{}
		}
		m.held[id] = hidden[cut:]
	}
	e.Output = []byte(hidden[:cut])
	e.Test = m.replacer.Replace(e.Test)
	next(e)
}

// partialSecret returns the length of the longest end of text that starts a secret.
func (m *Masker) partialSecret(text string) (longest int) {
	for _, secret := range m.secrets {
		for n := min(len(secret)-1, len(text)); n > longest; n-- {
			if strings.HasSuffix(text, secret[:n]) {
				longest = n
			}
		}
	}
	return longest
}

// release prints what was held back for a test or a suite that has ended.
func (m *Masker) release(e Event, next Sink) {
	id := TestID{e.Suite, e.Test}
	if text, found := m.held[id]; found && (e.Kind == TestFinished || e.Kind == SuiteFinished) {
		delete(m.held, id)
		next(Event{Kind: Printed, Suite: e.Suite, Test: m.replacer.Replace(e.Test), Output: []byte(text)})
	}
}

func (m *Masker) hide(texts ...*string) {
	for _, text := range texts {
		// A row without a secret is only read, as others may be reading it too.
		if hidden := m.replacer.Replace(*text); hidden != *text {
			*text = hidden
		}
	}
}

func (m *Masker) hideEvent(e Event) Event {
	m.hide(&e.Test, &e.Text, &e.Attr.Value, &e.Span.Name)
	switch e.Kind {
	case TestFinished:
		m.hideRow(e.Row)
	case SuiteFinished:
		m.hideSuite(e.Part)
	case TierFinished:
		m.hideTier(e.Tier)
	case RunFinished:
		for _, tier := range e.Run.Tiers {
			m.hideTier(tier)
		}
	}
	return e
}

func (m *Masker) hideTier(tier *Tier) {
	m.hide(&tier.Note)
	m.hideProblems(tier.Problems)
	for _, suite := range tier.Suites {
		m.hideSuite(suite)
	}
	// Until now, retries and the history have needed the names.
	for _, row := range tier.Rows() {
		m.hide(&row.Name, &row.Group)
	}
}

func (m *Masker) hideSuite(suite *Suite) {
	m.hideProblems(suite.Problems)
	for _, row := range suite.Tests {
		m.hideRow(row)
	}
}

func (m *Masker) hideProblems(problems []Problem) {
	for i := range problems {
		m.hide(&problems[i].Reason, &problems[i].Output)
	}
}

func (m *Masker) hideRow(row *Test) {
	m.hide(&row.Reason, &row.Output, &row.Markdown)
	for i := range row.Notes {
		m.hide(&row.Notes[i].Text)
	}
	for i := range row.Attrs {
		m.hide(&row.Attrs[i].Value)
	}
	for i := range row.Failures {
		m.hide(&row.Failures[i].Reason, &row.Failures[i].Output)
	}
}
