package report

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/result"
)

const (
	redrawEvery = 100 * time.Millisecond
	// heartbeatAfter is well inside the silence at which CI systems end a job.
	heartbeatAfter = 30 * time.Second
)

// Console shows a run to a person: progress as it goes, then the summary.
type Console struct {
	// HideCached leaves out the line of each suite that passed from the cache.
	HideCached bool

	terminal Terminal
	style    palette
	stop     chan struct{}

	mu       sync.Mutex
	progress progress
	// listsTests is that of the current tier.
	listsTests bool
	drawn      int // lines of live progress now on the screen
	lastPrint  time.Time
	// streaming is the suite whose output was shown last, and midLine says that
	// it did not end its line.
	streaming string
	midLine   bool
	closed    bool
	// repeats counts the lines of progress that each cause has had.
	repeats map[string]int
}

// NewConsole starts a console. Close it when the run is over.
func NewConsole(terminal Terminal) *Console {
	c := &Console{terminal: terminal, style: terminal.palette(), stop: make(chan struct{}), lastPrint: time.Now()}
	c.progress.reset("")
	go func() {
		ticker := time.NewTicker(redrawEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				c.tick()
			case <-c.stop:
				return
			}
		}
	}()
	return c
}

// Close takes the live progress off the screen.
func (c *Console) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closed {
		c.closed = true
		close(c.stop)
		c.write(c.erase())
	}
}

// Handle is the console's sink.
func (c *Console) Handle(e result.Event) {
	if e.Kind == result.Printed && !e.Show {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress.update(e)
	switch e.Kind {
	case result.TierStarted:
		c.listsTests = e.Tier.ListsTests
		c.println(c.style.strong.Render("plextest " + e.Tier.ID.String()))
	case result.Noted:
		c.println(c.fitLines(printable(e.Text)))
	case result.Warned:
		c.println(c.fitLines(c.style.warn.Render("warning:") + " " + printable(e.Text)))
	case result.StepStarted:
		if !c.terminal.Live {
			c.row("...", e.Text, "")
		}
	case result.StepFinished:
		word := "ok"
		if e.Failed {
			word = "FAIL"
		}
		c.row(word, e.Text, formatDuration(e.Elapsed))
	case result.Printed:
		c.stream(e)
	case result.SuiteFinished:
		c.suiteRows(e.Part)
	case result.RunFinished:
		c.summary(e.Run)
	}
}

var verdictWords = map[result.Verdict]string{
	result.Pass: "ok", result.Fail: "FAIL", result.Skip: "skip", result.Flaky: "FLAKY", result.Quarantined: "QUAR",
}

func (c *Console) suiteRows(suite *result.Suite) {
	counts := suite.Counts()
	if c.HideCached && suite.Cached && !counts.Red() {
		return
	}
	if c.listsTests {
		c.testRows(suite)
		if counts.Problems == 0 {
			return
		}
	}
	detail := formatCounts(counts) + "  " + formatDuration(suite.Elapsed)
	if suite.Cached {
		detail += " (cached)"
	} else if suite.Traced {
		detail += " (traced)"
	}
	if suite.Coverage != "" {
		detail += "  coverage: " + suite.Coverage
	}
	switch {
	case counts.Problems > 0:
		// The packages that lack a flag get one line between them, in the summary.
		if f := problemFinding(suite, &suite.Problems[0]); f.flag == "" {
			c.failureRow(suite.Name, exampleOf([]finding{f}).reason, f)
		}
	case counts.Tests() == 0 && suite.Coverage != "":
		c.row("-", suite.Name, "coverage: "+suite.Coverage)
	case counts.Tests() == counts.NotRun:
	case counts.Red():
		c.failureRow(suite.Name, detail, suiteFindings(suite)...)
	case counts.Flaky > 0:
		c.row("FLAKY", suite.Name, detail)
	case counts.Quarantined > 0:
		c.row("QUAR", suite.Name, detail)
	case counts.Passed == 0:
		c.row("skip", suite.Name, detail)
	default:
		c.row("ok", suite.Name, detail)
	}
}

func (c *Console) testRows(suite *result.Suite) {
	for _, test := range suite.Tests {
		name := suite.Name + " " + test.Name
		detail := strings.TrimSpace(formatDuration(test.Elapsed) + "  " + test.Reason)
		if suite.Cached {
			detail += " (cached)"
		}
		if test.Verdict == result.Fail {
			c.failureRow(name, detail, testFinding(suite, test))
		} else if word, ran := verdictWords[test.Verdict]; ran {
			c.row(word, name, detail)
		}
	}
}

// failureRow prints a FAIL line, unless the cause of each of its findings has
// had several lines already. The summary counts the rest.
func (c *Console) failureRow(name, detail string, findings ...finding) {
	const most = 5
	if c.repeats == nil {
		c.repeats = map[string]int{}
	}
	signatures := map[string]bool{}
	for _, f := range findings {
		signatures[c.progress.tier+f.signature()] = true
	}
	fewest := math.MaxInt
	for signature := range signatures {
		c.repeats[signature]++
		fewest = min(fewest, c.repeats[signature])
	}
	if len(findings) == 0 || fewest <= most {
		c.row("FAIL", name, detail)
	} else if fewest == most+1 {
		c.row("FAIL", "...", "more with the same cause, counted below")
	}
}

func (c *Console) fitLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = c.fit(line, "  ")
	}
	return strings.Join(lines, "\n")
}

func (c *Console) row(word, name, detail string) {
	line := c.style.of(word).Render(word) + strings.Repeat(" ", 6-len(word)) + oneLine(name)
	if detail != "" {
		line += "  " + c.style.faint.Render(oneLine(detail))
	}
	c.println(c.fit(line, "      "))
}

func (c *Console) stream(e result.Event) {
	if c.streaming != e.Suite {
		c.println(c.style.faint.Render("# " + oneLine(e.Suite)))
		c.streaming = e.Suite
	}
	if text := printable(string(e.Output)); text != "" {
		c.print(text)
	}
}

func (c *Console) println(line string) {
	if c.midLine {
		line = "\n" + line
	}
	c.streaming = ""
	c.print(line + "\n")
}

func (c *Console) print(text string) {
	if c.terminal.Actions {
		// A command could otherwise be put together from two writes.
		text = escapeCommands(strings.TrimSuffix(text, "\n")) + "\n"
	}
	c.midLine = !strings.HasSuffix(text, "\n")
	c.lastPrint = time.Now()
	c.write(c.erase() + text)
}

// write ignores errors: a closed pipe must not stop the tests or their cleanup.
func (c *Console) write(text string) {
	if text != "" {
		_, _ = io.WriteString(c.terminal.Out, text)
	}
}

func (c *Console) erase() string {
	if c.drawn == 0 {
		return ""
	}
	up := c.drawn
	c.drawn = 0
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", up)
}

func (c *Console) tick() {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.closed || c.progress.over:
	case c.terminal.Live && !c.midLine:
		width, height := c.terminal.Size()
		lines := c.progress.lines(c.style, width, height)
		c.write(c.erase() + strings.Join(lines, "\n") + "\n")
		c.drawn = len(lines)
	case !c.terminal.Live && time.Since(c.lastPrint) >= heartbeatAfter:
		c.println(c.progress.heartbeat())
	}
}
