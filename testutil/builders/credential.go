package builders

import "cmp"

// Credential refers to a secret, for a [Cloud] or for none. Printing, logging or
// encoding it as JSON shows [REDACTED] in place of SecretRef. To embed one in a
// struct, use [Credential.Embeddable].
//
// SecretRef is a plain string, so it does show where a printer bypasses the type's methods:
//
//   - in fmt's complaint about a misused %p or %w;
//   - when the credential is in an unexported field of another struct;
//   - in a go-cmp diff of two credentials that differ only in the secret.
type Credential struct {
	Cloud     *Cloud
	Name      string
	Kind      string
	SecretRef string
}

// CredentialBuilder builds a [Credential].
type CredentialBuilder struct{ builder *Builder[Credential] }

// NewCredentialBuilder starts from the api-key "test-credential", with no Cloud.
func NewCredentialBuilder() *CredentialBuilder {
	defaults := Credential{Name: "test-credential", Kind: "api-key", SecretRef: "test-secret-ref"}
	return &CredentialBuilder{New(defaults).WithInvariants(checkCredential)}
}

func checkCredential(c *Credential) error {
	return cmp.Or(notEmpty("Name", c.Name), notEmpty("Kind", c.Kind), notEmpty("SecretRef", c.SecretRef))
}

// WithCloud sets Cloud, which may be nil. The Cloud is not copied.
func (b *CredentialBuilder) WithCloud(cloud *Cloud) *CredentialBuilder {
	b.builder.Mutate(func(c *Credential) { c.Cloud = cloud })
	return b
}

// WithName sets Name.
func (b *CredentialBuilder) WithName(name string) *CredentialBuilder {
	b.builder.Mutate(func(c *Credential) { c.Name = name })
	return b
}

// WithKind sets Kind.
func (b *CredentialBuilder) WithKind(kind string) *CredentialBuilder {
	b.builder.Mutate(func(c *Credential) { c.Kind = kind })
	return b
}

// WithSecretRef sets SecretRef.
func (b *CredentialBuilder) WithSecretRef(ref string) *CredentialBuilder {
	b.builder.Mutate(func(c *Credential) { c.SecretRef = ref })
	return b
}

// Build returns the Credential, or the first invariant that it breaks.
// It needs a name, a kind and a SecretRef.
func (b *CredentialBuilder) Build() (Credential, error) { return b.builder.Build() }
