package result

import "cmp"

// Outcome is what a whole run comes to. Where several apply, the greatest stands.
type Outcome int

// The outcomes.
const (
	OutcomePassed      Outcome = iota
	OutcomeOverBudget          // all passed, but too slowly for the policy
	OutcomeNoTests             // no tier had a test to run
	OutcomeFailed              // something failed or did not run
	OutcomeFault               // a wrong setting, or a machine that lacks something
	OutcomeInterrupted         // a signal ended the run
)

// Summary is a run's verdict, which the reports and the exit code both follow.
type Summary struct {
	Outcome Outcome
	// Status says in which way a run passed, as when every test was skipped.
	Status Status
	// Fault is that of the first tier that has one.
	Fault  string
	Counts Counts
}

// passing ranks the statuses that let a run pass; the highest one stands.
var passing = map[Status]int{StatusUnaffected: 1, StatusSkipped: 2, StatusPass: 3, StatusFlaky: 4}

// Summary sums up the run. A status that it does not know is a failure.
func (r *Run) Summary() Summary {
	var s Summary
	raise := func(outcome Outcome, applies bool) {
		if applies {
			s.Outcome = max(s.Outcome, outcome)
		}
	}
	for _, tier := range r.Tiers {
		s.Counts.Add(tier.Counts)
		s.Fault = cmp.Or(s.Fault, tier.Fault)
		if passing[tier.Status] > passing[s.Status] {
			s.Status = tier.Status
		}
		raise(OutcomeOverBudget, r.Policy.EnforceBudgets && tier.OverBudget())
		raise(OutcomeFailed, passing[tier.Status] == 0 && tier.Status != StatusNoTests && tier.Status != StatusAbsent)
	}
	raise(OutcomeNoTests, s.Status == "")
	raise(OutcomeFault, s.Fault != "")
	raise(OutcomeInterrupted, r.Signal != 0)
	return s
}
