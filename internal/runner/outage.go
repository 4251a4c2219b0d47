package runner

import (
	"regexp"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/result"
)

// retrySample is how many tests with one cause have to fail every retry before the rest get none.
const retrySample = 5

// outages knows which causes of failure a retry has cleared, over all the jobs. By the time that
// it refuses a retry the run is red, so it never changes the exit code.
type outages struct {
	mu sync.Mutex
	// stayed counts the tests that failed every retry.
	stayed  map[string]int
	cleared map[string]bool
}

// admit divides tests into those to retry now, and those that wait for the verdicts of the first.
func (o *outages) admit(names []string, causes map[string]string) (now, waiting []string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	admitted := map[string]int{}
	for _, name := range names {
		cause := causes[name]
		if o.cleared[cause] || o.stayed[cause]+admitted[cause] < retrySample {
			admitted[cause]++
			now = append(now, name)
		} else {
			waiting = append(waiting, name)
		}
	}
	return now, waiting
}

func (o *outages) record(cause string, cleared bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.stayed == nil {
		o.stayed = map[string]int{}
		o.cleared = map[string]bool{}
	}
	if cleared {
		o.cleared[cause] = true
	} else {
		o.stayed[cause]++
	}
}

var digits = regexp.MustCompile(`\d+`)

// causesOf returns a text for each failed top-level test or case, which is equal for failures
// that differ only in numbers and in the tests' names. A failure that says nothing is like no other.
func causesOf(suite *result.Suite) map[string]string {
	causes := map[string]string{}
	for _, row := range suite.Tests {
		if !isFailed(row) {
			continue
		}
		// A subtest comes after its parent, and says more.
		if row.Reason != "" {
			text := strings.NewReplacer(row.Name, "", row.Top(), "").Replace(row.Reason)
			causes[row.Top()] = digits.ReplaceAllString(text, "0")
		} else if causes[row.Top()] == "" {
			causes[row.Top()] = suite.Name + " " + row.Top()
		}
	}
	return causes
}
