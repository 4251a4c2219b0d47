package result

import "slices"

// SumUpCases leaves each wrapper one row, however many processes ran its specs, with
// the gravest verdict among its own and theirs.
func (s *Suite) SumUpCases() {
	if !slices.ContainsFunc(s.Tests, func(test *Test) bool { return test.HasCases }) {
		return
	}
	wrappers := map[string]*Test{}
	for _, test := range s.Tests {
		if test.HasCases {
			wrappers[test.Name] = nil
		}
	}
	rows := make([]*Test, 0, len(s.Tests))
	for _, test := range s.Tests {
		sum, isWrapper := wrappers[test.Name]
		switch {
		case !isWrapper:
			rows = append(rows, test)
		case sum == nil:
			sum = new(*test)
			sum.HasCases, wrappers[test.Name], rows = true, sum, append(rows, sum)
		default:
			elapsed, attrs := sum.Elapsed+test.Elapsed, slices.Concat(sum.Attrs, test.Attrs)
			// A failure of its own outranks one that follows a spec's.
			if ownRed := test.Verdict.Red() && test.Group == ""; ownRed && sum.Group != "" ||
				test.Verdict.WorseThan(sum.Verdict) && (!sum.Verdict.Red() || ownRed) {
				*sum = *test
			}
			sum.HasCases, sum.Elapsed, sum.Attrs = true, elapsed, attrs
		}
	}
	for _, spec := range rows {
		if sum := wrappers[spec.Parent]; sum != nil && !sum.Verdict.Red() && spec.Verdict.WorseThan(sum.Verdict) {
			sum.follow(spec)
		}
	}
	s.Tests = rows
}

// follow gives a wrapper the verdict of a spec. A red one also takes its unit, so that
// it is the spec that is recorded as having failed, and not the whole suite.
func (t *Test) follow(spec *Test) {
	t.Verdict, t.Reason, t.Output = spec.Verdict, spec.Reason, ""
	t.File, t.Line, t.Log, t.Rerun = spec.File, spec.Line, spec.Log, spec.Rerun
	if spec.Verdict.Red() {
		t.Group = spec.Group
	} else if len(spec.Failures) > 0 {
		t.Failures = []Failure{{Reason: spec.Failures[0].Reason}}
	}
}
