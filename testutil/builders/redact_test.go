package builders

import (
	"encoding/hex"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"
)

const secret = "hunter2"

func secretCredential() Credential {
	cloud := &Cloud{ProviderGCP, "europe-west1", "billing"}
	return Credential{Cloud: cloud, Name: "deploy", Kind: "token", SecretRef: secret}
}

// holders returns the credential alone and inside each kind of container.
func holders(c Credential) []any {
	return []any{c, &c, []Credential{c}, map[string]Credential{"k": c}, struct{ Field Credential }{c}, []any{&c}}
}

func TestSecretIsHiddenFromEveryVerb(t *testing.T) {
	g := NewWithT(t)
	// %p and %w are left out: fmt answers their misuse without calling any method.
	for _, verb := range "abcdefghijklmnoqrstuvxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" {
		for _, flags := range []string{"", "+", "#", "-80", "0", ".200"} {
			format := "%" + flags + string(verb)
			for _, value := range holders(secretCredential()) {
				g.Expect(strings.ToLower(fmt.Sprintf(format, value))).
					NotTo(Or(ContainSubstring(secret), ContainSubstring(hex.EncodeToString([]byte(secret)))), format)
			}
		}
	}
}

func TestRedactedFormsKeepTheOtherFields(t *testing.T) {
	g := NewWithT(t)
	c := secretCredential()
	g.Expect(fmt.Sprint(c)).To(Equal(
		"Credential{Cloud:&{Provider:gcp Region:europe-west1 Account:billing} Name:deploy Kind:token SecretRef:[REDACTED]}"))
	c.Cloud = nil
	g.Expect(fmt.Sprintf("%#v", c)).To(Equal(
		`builders.Credential{Cloud:(*builders.Cloud)(nil), Name:"deploy", Kind:"token", SecretRef:"[REDACTED]"}`))
}

func TestSecretIsHiddenFromSlog(t *testing.T) {
	var out strings.Builder
	for _, handler := range []slog.Handler{slog.NewTextHandler(&out, nil), slog.NewJSONHandler(&out, nil)} {
		for _, value := range holders(secretCredential()) {
			out.Reset()
			slog.New(handler).Info("built", "credential", value)
			NewWithT(t).Expect(out.String()).
				To(And(ContainSubstring("deploy"), ContainSubstring(redacted), Not(ContainSubstring(secret))))
		}
	}
}

func TestSecretIsHiddenFromGomegaFailures(t *testing.T) {
	other := secretCredential()
	other.Name = "other"
	for i, value := range holders(secretCredential()) {
		expected := holders(other)[i]
		for _, matcher := range []types.GomegaMatcher{BeZero(), Equal(expected), BeComparableTo(expected)} {
			var failure string
			NewGomega(func(message string, _ ...int) { failure = message }).Expect(value).To(matcher)
			NewWithT(t).Expect(failure).To(And(ContainSubstring(redacted), Not(ContainSubstring(secret))))
		}
	}
}

func TestEqualComparesEveryField(t *testing.T) {
	g := NewWithT(t)
	g.Expect(secretCredential().Equal(secretCredential())).To(BeTrue())
	for _, change := range []func(*Credential){
		func(c *Credential) { c.Cloud = nil },
		func(c *Credential) { c.Cloud.Region = "x" },
		func(c *Credential) { c.Name = "x" },
		func(c *Credential) { c.Kind = "x" },
		func(c *Credential) { c.SecretRef = "x" },
	} {
		changed := secretCredential()
		change(&changed)
		g.Expect(secretCredential().Equal(changed)).To(BeFalse(), "%v", changed)
	}
}
