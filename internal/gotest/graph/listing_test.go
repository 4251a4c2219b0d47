package graph

import (
	"slices"
	"testing"
)

func TestTheIndexListsWhatRunsByDefault(t *testing.T) {
	index := parseTestIndex([]byte("var tests = []testing.InternalTest{\n" +
		"\t{\"TestB\", _test.TestB},\n\t{\"TestB\", _xtest.TestB},\n}\n" +
		"var benchmarks = []testing.InternalBenchmark{\n\t{\"BenchmarkA\", _test.BenchmarkA},\n}\n" +
		"var examples = []testing.InternalExample{\n\t{\"Example\", _xtest.Example, \"_test.TestMain(m)\", false},\n}\n"))
	if !slices.Equal(index.Names, []string{"TestB", "Example"}) || index.Declared["TestB"] != 2 || index.HasTestMain {
		t.Errorf("%+v", index)
	}
}
