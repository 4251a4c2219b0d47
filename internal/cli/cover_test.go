package cli

import (
	"errors"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/partition"
)

func TestWhichCommandLinesMakeARunPartial(t *testing.T) {
	for _, c := range []struct {
		options tiers.Options
		partial bool
	}{
		{tiers.Options{}, false},
		{tiers.Options{Args: []string{"./..."}, GoFlags: []string{"-race"}}, false},
		{tiers.Options{Args: []string{"./cart"}}, true},
		{tiers.Options{GoFlags: []string{"./cart"}}, true},
		{tiers.Options{GoFlags: []string{"-short"}}, true},
		{tiers.Options{GoFlags: []string{"-args", "-ginkgo.focus=a"}}, true},
		{tiers.Options{Failed: true}, true},
		{tiers.Options{Changed: "main"}, true},
		{tiers.Options{From: "TestB"}, true},
	} {
		req := tiers.Request{Host: &tiers.Host{Cwd: "/shop"}, Config: &config.Config{Root: "/shop"}, Options: c.options}
		if why := whyNarrowed(req); (why != "") != c.partial {
			t.Errorf("%+v: %q", c.options, why)
		}
	}
}

func passedRun() *result.Run {
	rows := []*result.Test{{Name: "TestA", Verdict: result.Pass}}
	tier := &result.Tier{Suites: []*result.Suite{{Name: "p", Tests: rows}}}
	tier.Judge(result.Policy{}, result.StatusNoTests)
	return &result.Run{Tiers: []*result.Tier{tier}}
}

func TestAReportKeepsAGateOfItsPartsAndNeverPassesItUnseen(t *testing.T) {
	file := result.FileCoverage{
		Path:    "a.go",
		Blocks:  []result.Block{{StartLine: 1, EndLine: 9, Statements: 1}},
		Changed: []result.Statement{{Line: 2}},
	}
	part := &result.Pyramid{
		Files:   []result.FileCoverage{file},
		Changed: &result.ChangedCoverage{},
		Gates:   []result.Gate{{Key: result.GateChanged, Min: 90, Status: result.GateNotJudged}},
	}
	saved := []partition.Saved{{Run: &result.Run{Coverage: &result.Coverage{Pyramid: part}}}}
	run := passedRun()
	if _, err := mergeCoverage(&config.Config{}, run, saved, nil); err != nil || exitCodeOfRun(run) != 4 {
		t.Errorf("got %v, %v", exitCodeOfRun(run), err)
	}
	part.Changed = nil
	_, err := mergeCoverage(&config.Config{}, passedRun(), saved, nil)
	if err == nil || !strings.Contains(err.Error(), "which lines have changed") {
		t.Errorf("without the changed lines: %v", err)
	}
}

func TestCoverageThatCannotBeWrittenMakesTheRunRed(t *testing.T) {
	run := passedRun()
	failRun(run, errors.New("no space left"))
	if code := exitCodeOfRun(run); code != exitEnvironment {
		t.Error(code)
	}
}
