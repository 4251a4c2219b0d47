package builders

import "cmp"

// Project belongs to one [Domain].
type Project struct {
	Name   string
	Slug   string
	Domain *Domain
}

// ProjectBuilder builds a [Project].
type ProjectBuilder struct{ builder *Builder[Project] }

// NewProjectBuilder starts from the name "Test Project", the slug "test-project"
// and a default Domain, which is new for each build.
func NewProjectBuilder() *ProjectBuilder {
	return &ProjectBuilder{New(Project{Name: "Test Project", Slug: "test-project"}).
		WithDefaults(func(p *Project) { p.Domain = new(defaultDomain()) }).
		WithInvariants(checkProject)}
}

func checkProject(p *Project) error {
	if err := cmp.Or(notEmpty("Name", p.Name), matches("Slug", p.Slug, slugPattern)); err != nil {
		return err
	}
	if p.Domain == nil {
		return errInvariant("Domain", "must not be nil")
	}
	return nil
}

// WithName sets Name.
func (b *ProjectBuilder) WithName(name string) *ProjectBuilder {
	b.builder.Mutate(func(p *Project) { p.Name = name })
	return b
}

// WithSlug sets Slug.
func (b *ProjectBuilder) WithSlug(slug string) *ProjectBuilder {
	b.builder.Mutate(func(p *Project) { p.Slug = slug })
	return b
}

// WithDomain sets the back-reference. The Domain is not copied.
func (b *ProjectBuilder) WithDomain(domain *Domain) *ProjectBuilder {
	b.builder.Mutate(func(p *Project) { p.Domain = domain })
	return b
}

// Build returns the Project, or the first invariant that it breaks.
// It needs a name, a Domain, and a slug of the same form as a Domain's.
func (b *ProjectBuilder) Build() (Project, error) { return b.builder.Build() }
