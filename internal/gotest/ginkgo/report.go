// Package ginkgo drives a Ginkgo v2 suite: it chooses the processes to start and the flags
// that select their specs, and makes rows of their JSON reports. It does not import Ginkgo,
// so any release or fork will do.
package ginkgo

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Report is one run of a suite.
type Report struct {
	SuiteDescription           string
	SuiteSucceeded             bool
	SuiteHasProgrammaticFocus  bool
	SpecialSuiteFailureReasons []string
	PreRunStats                struct{ TotalSpecs, SpecsThatWillRun int }
	SuiteConfig                struct{ DryRun bool }
	SpecReports                []*spec

	// specs are in source order, and suiteNodes are BeforeSuite and its kin.
	specs, suiteNodes []*spec
}

type spec struct {
	ContainerHierarchyTexts           []string
	ContainerHierarchyLocations       []location
	LeafNodeType, LeafNodeText, State string
	LeafNodeLocation                  location
	// Only recent releases report these.
	IsSerial, IsInOrderedContainer     *bool
	RunTime                            time.Duration
	NumAttempts, MaxMustPassRepeatedly int
	CapturedGinkgoWriterOutput         string
	SpecEvents                         []specEvent
	Failure                            *failure
	AdditionalFailures                 []struct{ Failure failure }

	// text is what a focus is matched against, name is unique, and unit names the specs that run together.
	text, name, unit string
}

type specEvent struct {
	SpecEventType, Message string
	// Offset is into what the spec wrote.
	TimelineLocation struct{ Offset int }
}

type failure struct {
	Message, ForwardedPanic string
	Location                location
}

type location struct {
	FileName, FullStackTrace string
	LineNumber               int
}

// Parse reads the report of the suite that the Go test called wrapper ran. marks is
// only called for a report that does not say which specs are Ordered and Serial.
func Parse(data []byte, wrapper string, marks func() *Marks) (*Report, error) {
	var reports []*Report
	if err := json.Unmarshal(data, &reports); err != nil {
		return nil, err
	}
	if len(reports) != 1 || reports[0] == nil || slices.Contains(reports[0].SpecReports, nil) {
		return nil, fmt.Errorf("want the report of one suite, got %d", len(reports))
	}
	r := reports[0]
	for _, s := range r.SpecReports {
		if s.LeafNodeType != "It" {
			s.name = wrapper + "/[" + s.LeafNodeType + "]"
			r.suiteNodes = append(r.suiteNodes, s)
			continue
		}
		if s.IsSerial == nil && s.IsInOrderedContainer == nil {
			s.IsSerial = marks().serial.on(s)
			s.IsInOrderedContainer = marks().ordered.on(s)
		}
		texts := append(slices.Clone(s.ContainerHierarchyTexts), s.LeafNodeText)
		texts = slices.DeleteFunc(texts, func(text string) bool { return text == "" })
		s.text = strings.Join(texts, " ")
		r.specs = append(r.specs, s)
	}
	slices.SortStableFunc(r.specs, func(a, b *spec) int {
		return cmp.Or(cmp.Compare(a.LeafNodeLocation.FileName, b.LeafNodeLocation.FileName),
			cmp.Compare(a.LeafNodeLocation.LineNumber, b.LeafNodeLocation.LineNumber), cmp.Compare(a.text, b.text))
	})
	r.nameSpecs(wrapper)
	return r, nil
}

// nameSpecs keeps together the specs that share a text, which no focus tells apart, and
// the ordered specs of an outermost container, since the report does not say which
// container is the Ordered one.
func (r *Report) nameSpecs(wrapper string) {
	under := func(text string) string { return wrapper + "/" + cmp.Or(oneLine(text), "(no text)") }
	groups := map[string]string{}
	for _, s := range r.specs {
		if len(s.ContainerHierarchyTexts) > 0 && (s.IsInOrderedContainer == nil || *s.IsInOrderedContainer) {
			groups[s.text] = under(s.ContainerHierarchyTexts[0]) + " ..."
		}
	}
	seen := map[string]int{}
	for _, s := range r.specs {
		name := under(s.text)
		s.name = name
		s.unit = cmp.Or(groups[s.text], name)
		if seen[name] > 0 {
			s.name = fmt.Sprintf("%s#%02d", name, seen[name])
		}
		seen[name]++
	}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// notReached reports a spec that Ginkgo did not come to: a filter left it out, or the suite stopped.
func (s *spec) notReached() bool { return s.State == "skipped" && s.Failure == nil }

// finished reports whether every spec that the filters chose had its turn.
func (r *Report) finished() bool {
	turns := 0
	for _, s := range r.specs {
		if !s.notReached() && s.State != "pending" {
			turns++
		}
	}
	return turns == r.PreRunStats.SpecsThatWillRun
}
