package builders

import (
	"cmp"
	"regexp"
)

var emailPattern = regexp.MustCompile(`^[^@\s]+@[^@\s]+$`)

// Identity is a subject within a tenant.
type Identity struct {
	Tenant  string
	Subject string
	Email   string
}

// IdentityBuilder builds an [Identity].
type IdentityBuilder struct{ builder *Builder[Identity] }

// NewIdentityBuilder starts from "test-subject" of "test-tenant", at test@example.com.
func NewIdentityBuilder() *IdentityBuilder {
	defaults := Identity{Tenant: "test-tenant", Subject: "test-subject", Email: "test@example.com"}
	return &IdentityBuilder{New(defaults).WithInvariants(checkIdentity)}
}

func checkIdentity(i *Identity) error {
	return cmp.Or(
		notEmpty("Tenant", i.Tenant),
		notEmpty("Subject", i.Subject),
		matches("Email", i.Email, emailPattern),
	)
}

// WithTenant sets Tenant.
func (b *IdentityBuilder) WithTenant(tenant string) *IdentityBuilder {
	b.builder.Mutate(func(i *Identity) { i.Tenant = tenant })
	return b
}

// WithSubject sets Subject.
func (b *IdentityBuilder) WithSubject(subject string) *IdentityBuilder {
	b.builder.Mutate(func(i *Identity) { i.Subject = subject })
	return b
}

// WithEmail sets Email.
func (b *IdentityBuilder) WithEmail(email string) *IdentityBuilder {
	b.builder.Mutate(func(i *Identity) { i.Email = email })
	return b
}

// Build returns the Identity, or the first invariant that it breaks.
// It needs a tenant, a subject, and an email that matches ^[^@\s]+@[^@\s]+$.
func (b *IdentityBuilder) Build() (Identity, error) { return b.builder.Build() }
