package builders

import (
	"cmp"
	"fmt"
	"sync/atomic"
)

// uidsIssued belongs to the process, so that parallel tests never share a UID.
var uidsIssued atomic.Uint64

// Resource identifies a Kubernetes-style object.
type Resource struct {
	Kind      string
	Namespace string
	Name      string
	UID       string
}

// ResourceBuilder builds a [Resource].
type ResourceBuilder struct{ builder *Builder[Resource] }

// NewResourceBuilder starts from the ConfigMap "test-resource" in "default".
// Each build gets the next UID: test-uid-0001, test-uid-0002 and so on.
func NewResourceBuilder() *ResourceBuilder {
	return &ResourceBuilder{New(Resource{Kind: "ConfigMap", Namespace: "default", Name: "test-resource"}).
		WithDefaults(func(r *Resource) { r.UID = fmt.Sprintf("test-uid-%04d", uidsIssued.Add(1)) }).
		WithInvariants(checkResource)}
}

func checkResource(r *Resource) error {
	return cmp.Or(
		notEmpty("Kind", r.Kind),
		notEmpty("Namespace", r.Namespace),
		notEmpty("Name", r.Name),
		notEmpty("UID", r.UID),
	)
}

// WithKind sets Kind.
func (b *ResourceBuilder) WithKind(kind string) *ResourceBuilder {
	b.builder.Mutate(func(r *Resource) { r.Kind = kind })
	return b
}

// WithNamespace sets Namespace.
func (b *ResourceBuilder) WithNamespace(namespace string) *ResourceBuilder {
	b.builder.Mutate(func(r *Resource) { r.Namespace = namespace })
	return b
}

// WithName sets Name.
func (b *ResourceBuilder) WithName(name string) *ResourceBuilder {
	b.builder.Mutate(func(r *Resource) { r.Name = name })
	return b
}

// WithUID sets UID.
func (b *ResourceBuilder) WithUID(uid string) *ResourceBuilder {
	b.builder.Mutate(func(r *Resource) { r.UID = uid })
	return b
}

// Build returns the Resource, or the first invariant that it breaks.
// No field may be empty.
func (b *ResourceBuilder) Build() (Resource, error) { return b.builder.Build() }
