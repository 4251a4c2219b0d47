package builders

import (
	"cmp"
	"fmt"
	"strings"

	"k8s.io/apimachinery/pkg/api/validate/content"
)

// Label is a key and a value that Kubernetes would accept as a label.
type Label struct {
	Key   string
	Value string
}

// LabelBuilder builds a [Label].
type LabelBuilder struct{ builder *Builder[Label] }

// NewLabelBuilder starts from test-key=test-value.
func NewLabelBuilder() *LabelBuilder {
	return &LabelBuilder{New(Label{Key: "test-key", Value: "test-value"}).WithInvariants(checkLabel)}
}

func checkLabel(l *Label) error {
	return cmp.Or(
		notEmpty("Key", l.Key),
		validInLabel("Key", l.Key, content.IsLabelKey),
		validInLabel("Value", l.Value, content.IsLabelValue),
	)
}

func validInLabel(field, value string, validate func(string) []string) error {
	if problems := validate(value); len(problems) > 0 {
		reason := fmt.Sprintf("%q is not valid in a Kubernetes label: %s", value, strings.Join(problems, "; "))
		return errInvariant(field, reason)
	}
	return nil
}

// WithKey sets Key: a name, with an optional DNS subdomain and a slash before it.
func (b *LabelBuilder) WithKey(key string) *LabelBuilder {
	b.builder.Mutate(func(l *Label) { l.Key = key })
	return b
}

// WithValue sets Value, which may be empty.
func (b *LabelBuilder) WithValue(value string) *LabelBuilder {
	b.builder.Mutate(func(l *Label) { l.Value = value })
	return b
}

// Build returns the Label, or the first invariant that it breaks.
// The key's prefix may have 253 characters, and its name and the value 63. The value may be empty.
func (b *LabelBuilder) Build() (Label, error) { return b.builder.Build() }
