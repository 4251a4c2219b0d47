package builders

import (
	"cmp"
	"fmt"
)

// Domain is a top-level grouping of projects.
type Domain struct {
	Name         string
	Slug         string
	Description  string
	ProjectSlugs []string
}

// DomainBuilder builds a [Domain].
type DomainBuilder struct{ builder *Builder[Domain] }

// NewDomainBuilder starts from the name "Test Domain" and the slug "test-domain".
func NewDomainBuilder() *DomainBuilder {
	return &DomainBuilder{New(defaultDomain()).WithInvariants(checkDomain)}
}

func defaultDomain() Domain {
	return Domain{Name: "Test Domain", Slug: "test-domain"}
}

func checkDomain(d *Domain) error {
	if err := cmp.Or(notEmpty("Name", d.Name), matches("Slug", d.Slug, slugPattern)); err != nil {
		return err
	}
	for i, slug := range d.ProjectSlugs {
		if slug == "" {
			return errInvariant(fmt.Sprintf("ProjectSlugs[%d]", i), "must come from a non-nil Project with a Slug")
		}
	}
	return nil
}

// WithName sets Name.
func (b *DomainBuilder) WithName(name string) *DomainBuilder {
	b.builder.Mutate(func(d *Domain) { d.Name = name })
	return b
}

// WithSlug sets Slug.
func (b *DomainBuilder) WithSlug(slug string) *DomainBuilder {
	b.builder.Mutate(func(d *Domain) { d.Slug = slug })
	return b
}

// WithDescription sets Description.
func (b *DomainBuilder) WithDescription(description string) *DomainBuilder {
	b.builder.Mutate(func(d *Domain) { d.Description = description })
	return b
}

// WithProjects sets ProjectSlugs to the slugs that the projects have now.
func (b *DomainBuilder) WithProjects(projects ...*Project) *DomainBuilder {
	slugs := make([]string, len(projects))
	for i, project := range projects {
		if project != nil {
			slugs[i] = project.Slug
		}
	}
	b.builder.Mutate(func(d *Domain) { d.ProjectSlugs = slugs })
	return b
}

// Build returns the Domain, or the first invariant that it breaks.
// It needs a name, a slug that matches ^[a-z][a-z0-9-]*$, and no nil project.
func (b *DomainBuilder) Build() (Domain, error) { return b.builder.Build() }
