package builders

import (
	"errors"
	"fmt"
	"sync"
	"testing"

	. "github.com/onsi/gomega"
)

func TestBuildRunsDefaultsThenMutatorsThenInvariants(t *testing.T) {
	step := func(name string) func(*[]string) {
		return func(steps *[]string) { *steps = append(*steps, name) }
	}
	var checked []string
	got, err := New([]string{"zero"}).
		WithInvariants(func(steps *[]string) error { checked = *steps; return nil }).
		Mutate(step("mutator 1")).
		WithDefaults(step("default 1"), step("default 2")).
		Mutate(step("mutator 2")).
		Build()

	g := NewWithT(t)
	g.Expect(got, err).To(Equal([]string{"zero", "default 1", "default 2", "mutator 1", "mutator 2"}))
	g.Expect(checked).To(Equal(got))
}

func TestFirstBrokenInvariantWins(t *testing.T) {
	first := errors.New("first")
	got, err := New(7).WithInvariants(
		func(*int) error { return nil },
		func(*int) error { return first },
		func(*int) error { return errors.New("second") },
	).Build()

	g := NewWithT(t)
	g.Expect(err).To(BeIdenticalTo(first))
	g.Expect(got).To(BeZero())
}

func TestBuildsShareNoSlicesOrMaps(t *testing.T) {
	type value struct {
		Nested   [][]int
		ByName   map[string][]int
		Fixed    [1][]int
		Absent   []int
		Pointer  *int
		captured []int
	}
	pointer := new(1)
	captured := []int{1}
	seed := func() value {
		return value{Nested: [][]int{{1}}, ByName: map[string][]int{"a": {1}}, Fixed: [1][]int{{1}}, Pointer: pointer}
	}
	given := seed()
	builder := New(given).
		Mutate(func(v *value) { v.captured = captured }).
		Mutate(func(v *value) { v.captured[0]++ })
	given.Nested[0][0] = 9

	g := NewWithT(t)
	first, err := builder.Build()
	g.Expect(err).NotTo(HaveOccurred())
	first.Nested[0][0] = 9
	first.ByName["a"][0] = 9
	first.Fixed[0][0] = 9
	first.captured[0] = 9
	first.ByName["b"] = nil

	want := seed()
	want.captured = []int{2}
	g.Expect(builder.Build()).To(Equal(want))
	g.Expect(first.Pointer).To(BeIdenticalTo(pointer))
}

func TestOneBuilderServesManyGoroutines(t *testing.T) {
	const goroutines = 50
	resources := NewResourceBuilder()
	policies := NewPolicyBuilder()
	uids := make(chan string, goroutines)
	var wg sync.WaitGroup
	for i := range goroutines {
		wg.Go(func() {
			policies.WithRule(fmt.Sprint("user-", i), "read", "doc")
			resource, err := resources.WithKind("Pod").Build()
			if err != nil {
				t.Error(err)
			}
			uids <- resource.UID
		})
	}
	wg.Wait()
	close(uids)

	distinct := map[string]bool{}
	for uid := range uids {
		distinct[uid] = true
	}
	g := NewWithT(t)
	g.Expect(distinct).To(HaveLen(goroutines))
	g.Expect(policies.Build()).To(HaveField("Rules", HaveLen(goroutines)))
}

func TestBuildsShareNothingThroughAnInterface(t *testing.T) {
	type holder struct{ Items []int }
	pointer := new(1)
	seed := func() map[string]any {
		return map[string]any{
			"map": map[string]any{"list": []any{[]int{1}}}, "struct": holder{[]int{1}}, "array": [1][]int{{1}},
			"pointer": pointer, "nil": nil, "nil slice": []int(nil),
		}
	}
	g := NewWithT(t)
	builder := New(seed())
	first, err := builder.Build()
	g.Expect(err).NotTo(HaveOccurred())
	first["map"].(map[string]any)["list"].([]any)[0].([]int)[0] = 9
	first["map"].(map[string]any)["more"] = 9
	first["struct"].(holder).Items[0] = 9
	first["array"].([1][]int)[0][0] = 9
	g.Expect(builder.Build()).To(Equal(seed()))
	g.Expect(first["pointer"]).To(BeIdenticalTo(pointer))
}

func TestAValueThatHoldsItselfIsCopiedOnce(t *testing.T) {
	list := []any{nil}
	seed := map[string]any{"list": list}
	seed["self"] = seed
	list[0] = list
	built, err := New(seed).Build()

	g := NewWithT(t)
	g.Expect(err).NotTo(HaveOccurred())
	built["self"].(map[string]any)["added"] = true
	g.Expect(built["added"]).To(BeTrue())
	g.Expect(seed["added"]).To(BeNil())
}

func TestANilFunctionIsAnError(t *testing.T) {
	for want, builder := range map[string]*Builder[int]{
		"function 2 given to WithDefaults is nil":   New(1).WithDefaults(func(*int) {}, nil),
		"function 1 given to Mutate is nil":         New(1).Mutate(nil),
		"function 1 given to WithInvariants is nil": New(1).WithInvariants(nil),
	} {
		NewWithT(t).Expect(builder.Build()).Error().To(MatchError(ContainSubstring(want)))
	}
}
