package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// writeJSON writes a run in the format that result.ReadFile reads. It goes a test
// at a time, since the encoder would hold the whole document in memory.
func writeJSON(w io.Writer, run *result.Run) error {
	out := bufio.NewWriter(w)
	head := *run
	head.Tiers = nil
	err := writeNested(out, head, run.Tiers, func(tier *result.Tier) error {
		head := *tier
		head.Suites = nil
		head.Problems = withRerunText(tier.Problems)
		return writeNested(out, head, tier.Suites, func(suite *result.Suite) error {
			head := *suite
			head.Tests = nil
			head.Problems = withRerunText(suite.Problems)
			encoder := json.NewEncoder(out)
			return writeNested(out, head, suite.Tests, func(test *result.Test) error {
				row := *test
				row.RerunText = test.RerunCommand()
				return encoder.Encode(row)
			})
		})
	})
	if err != nil {
		return err
	}
	_ = out.WriteByte('\n')
	return out.Flush()
}

func withRerunText(problems []result.Problem) []result.Problem {
	problems = slices.Clone(problems)
	for i, problem := range problems {
		problems[i].RerunText = problem.RerunCommand()
	}
	return problems
}

// writeNested writes head, whose last field is a nil list, with items in that
// list. The writer remembers its own errors.
func writeNested[T any](out *bufio.Writer, head any, items []T, write func(T) error) error {
	opening, err := json.Marshal(head)
	if err != nil {
		return err
	}
	_, _ = out.Write(append(bytes.TrimSuffix(opening, []byte("null}")), '['))
	for i, item := range items {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		if err := write(item); err != nil {
			return err
		}
	}
	_, err = out.WriteString("]}")
	return err
}
