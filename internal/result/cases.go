package result

import "slices"

// SumUpCases leaves one row for each test that has cases, however many processes ran them.
// The row has the worst verdict among its own and theirs.
func (s *Suite) SumUpCases() {
	sums := map[string]*Test{}
	for _, test := range s.Tests {
		if test.HasCases {
			sums[test.Name] = nil
		}
	}
	if len(sums) == 0 {
		return
	}
	rows := make([]*Test, 0, len(s.Tests))
	for _, test := range s.Tests {
		switch sum, isParent := sums[test.Name]; {
		case !isParent:
			rows = append(rows, test)
		case sum == nil:
			sum = new(*test)
			sum.HasCases = true
			sums[test.Name] = sum
			rows = append(rows, sum)
		default:
			sum.add(test)
		}
	}
	for _, row := range rows {
		if sum := sums[row.Parent]; sum != nil && !sum.Verdict.Red() && row.Verdict.WorseThan(sum.Verdict) {
			sum.follow(row)
		}
	}
	s.Tests = rows
}

// add merges in the same test's row from another process.
func (t *Test) add(other *Test) {
	elapsed := t.Elapsed + other.Elapsed
	attrs := slices.Concat(t.Attrs, other.Attrs)
	// A failure of its own outranks one that follows from a case's.
	ownFailure := other.Verdict.Red() && other.Group == ""
	worse := other.Verdict.WorseThan(t.Verdict) && (!t.Verdict.Red() || ownFailure)
	if worse || (ownFailure && t.Group != "") {
		*t = *other
	}
	t.HasCases = true
	t.Elapsed = elapsed
	t.Attrs = attrs
}

// follow gives a test the verdict of one of its cases. After a failure it also gets the case's
// group, so that the case is recorded as having failed, and not the whole test.
func (t *Test) follow(c *Test) {
	t.Verdict = c.Verdict
	t.Reason = c.Reason
	t.Output = ""
	t.File = c.File
	t.Line = c.Line
	t.Log = c.Log
	t.Rerun = c.Rerun
	t.Notes = c.Notes
	if c.Verdict.Red() {
		t.Group = c.Group
	} else if len(c.Failures) > 0 {
		t.Failures = []Failure{{Reason: c.Failures[0].Reason}}
	}
}
