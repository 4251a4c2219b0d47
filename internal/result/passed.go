package result

import "regexp"

// maxPassedOutput bounds the output that is kept of all passing tests together.
const maxPassedOutput = 32 << 20

// PassedOutput gathers from events what passing tests printed, which their rows leave out.
// The zero value is ready to use.
type PassedOutput struct {
	running map[TestID]*Excerpt
	passed  map[*Test]string
	kept    int
}

var goFrame = regexp.MustCompile(`^\s*(=== (RUN|PAUSE|CONT|NAME|ATTR)|--- PASS:) `)

// Handle is the sink.
func (p *PassedOutput) Handle(e Event) {
	if p.running == nil {
		p.running = map[TestID]*Excerpt{}
		p.passed = map[*Test]string{}
	}
	key := TestID{e.Suite, e.Test}
	switch printed := p.running[key]; {
	case e.Kind == TestStarted:
		p.running[key] = &Excerpt{}
	case printed == nil:
	case e.Kind == Printed && !goFrame.Match(e.Output):
		_, _ = printed.Write(e.Output)
	case e.Kind == TestFinished:
		delete(p.running, key)
		if e.Row.Verdict != Pass || printed.Size() == 0 {
			return
		}
		p.passed[e.Row] = "[... left out: the passing tests printed too much ...]\n"
		if text := printed.String(); p.kept+len(text) <= maxPassedOutput {
			p.passed[e.Row] = text
			p.kept += len(text)
		}
	}
}

// Fill gives the rows their output. Call it once nothing else writes to them.
func (p *PassedOutput) Fill() {
	for row, output := range p.passed {
		if row.Verdict == Pass && row.Output == "" {
			row.Output = output
		}
	}
}
