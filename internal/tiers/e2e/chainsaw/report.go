package chainsaw

import (
	"cmp"
	"encoding/json"
	"slices"
	"time"
)

// reportedRun is a test, or one of its scenarios or repeats, in Chainsaw's JSON
// report. Up to v0.2.14 it has skipped and no status.
type reportedRun struct {
	Name               string
	Status             string
	Skipped            bool
	StartTime, EndTime time.Time
	Steps              []struct {
		Name       string
		EndTime    time.Time
		Operations []struct {
			Type    string
			Status  string
			Failure *struct{ Error string }
		}
	}
}

// runsOf returns what a report says about the test with that name.
func runsOf(data []byte, name string) ([]reportedRun, error) {
	var r struct{ Tests []reportedRun }
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(r.Tests, func(run reportedRun) bool { return run.Name != name }), nil
}

func (r reportedRun) skipped() bool { return r.Skipped || r.Status == "skipped" }

// elapsed includes the cleanup, which continues after the test's own end time.
func (r reportedRun) elapsed() time.Duration {
	longest := r.EndTime.Sub(r.StartTime)
	for _, step := range r.Steps {
		longest = max(longest, step.EndTime.Sub(r.StartTime))
	}
	return max(0, longest)
}

// failure is the first operation of a test that went wrong.
type failure struct {
	// position is the step's index, or -1 if it is not known.
	position                 int
	step, operation, message string
}

func (r reportedRun) failure() (failure, bool) {
	for i, step := range r.Steps {
		for _, operation := range step.Operations {
			if operation.Failure == nil && operation.Status != "failed" {
				continue
			}
			found := failure{position: i, step: step.Name, operation: operation.Type}
			if operation.Failure != nil {
				found.message = operation.Failure.Error
			}
			return found, true
		}
	}
	if status := cmp.Or(r.Status, "passed"); status != "passed" && status != "skipped" {
		return failure{position: -1, message: "Chainsaw reports it as " + status}, true
	}
	return failure{}, false
}
