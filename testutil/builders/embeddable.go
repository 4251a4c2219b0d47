package builders

import (
	"fmt"
	"log/slog"
)

// EmbeddableCredential is a [Credential] for embedding in another struct. Go promotes
// Credential's String and MarshalJSON to a struct that embeds it, which then prints
// as the credential alone. This type has no methods: its secret redacts itself.
type EmbeddableCredential struct {
	Cloud     *Cloud
	Name      string
	Kind      string
	SecretRef Secret
}

// Embeddable returns the same fields in a type that can be embedded.
func (c Credential) Embeddable() EmbeddableCredential {
	return EmbeddableCredential{c.Cloud, c.Name, c.Kind, Secret(c.SecretRef)}
}

// Secret is text that is printed, logged and encoded as [REDACTED]. Convert it to
// a string to read it.
type Secret string

// Format prints [REDACTED] for every verb of fmt.
func (Secret) Format(f fmt.State, verb rune) {
	_, _ = fmt.Fprintf(f, fmt.FormatString(f, verb), redacted)
}

// String returns [REDACTED].
func (Secret) String() string { return redacted }

// GomegaString covers gomega's failure messages, which ignore String.
func (Secret) GomegaString() string { return redacted }

// LogValue implements slog.LogValuer.
func (Secret) LogValue() slog.Value { return slog.StringValue(redacted) }

// MarshalText hides the secret from JSON and other encodings.
func (Secret) MarshalText() ([]byte, error) { return []byte(redacted), nil }
