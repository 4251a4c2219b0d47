package builders

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
)

const redacted = "[REDACTED]"

// String describes the credential without its secret.
func (c Credential) String() string {
	return fmt.Sprintf("Credential{Cloud:%+v Name:%s Kind:%s SecretRef:%s}", c.Cloud, c.Name, c.Kind, redacted)
}

// GoString is String in Go syntax.
func (c Credential) GoString() string {
	return fmt.Sprintf("builders.Credential{Cloud:%#v, Name:%q, Kind:%q, SecretRef:%q}", c.Cloud, c.Name, c.Kind, redacted)
}

// Format covers verbs such as %d, for which fmt ignores String and prints the fields.
func (c Credential) Format(f fmt.State, verb rune) {
	if verb == 'v' && f.Flag('#') {
		_, _ = io.WriteString(f, c.GoString())
		return
	}
	_, _ = fmt.Fprintf(f, fmt.FormatString(f, verb), c.String())
}

// GomegaString covers gomega's failure messages, which ignore String.
func (c Credential) GomegaString() string { return c.String() }

// LogValue gives slog the fields as a group.
func (c Credential) LogValue() slog.Value {
	return slog.GroupValue(
		slog.Any("Cloud", c.Cloud),
		slog.String("Name", c.Name),
		slog.String("Kind", c.Kind),
		slog.String("SecretRef", redacted),
	)
}

// MarshalJSON covers slog's JSON handler, which does not call LogValue on a
// credential inside another value.
func (c Credential) MarshalJSON() ([]byte, error) {
	type fields Credential
	c.SecretRef = redacted
	return json.Marshal(fields(c))
}

// Equal reports whether all fields are equal, comparing clouds by value. It makes
// go-cmp, and so BeComparableTo, print a credential whole and not field by field.
func (c Credential) Equal(other Credential) bool {
	bothSet := c.Cloud != nil && other.Cloud != nil
	sameCloud := c.Cloud == other.Cloud || (bothSet && *c.Cloud == *other.Cloud)
	return sameCloud && c.Name == other.Name && c.Kind == other.Kind && c.SecretRef == other.SecretRef
}
