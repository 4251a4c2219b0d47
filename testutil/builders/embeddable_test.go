package builders

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/format"
)

func TestAStructThatEmbedsACredentialKeepsItsOtherFields(t *testing.T) {
	account := struct {
		EmbeddableCredential
		Owner string
	}{secretCredential().Embeddable(), "finance"}

	g := NewWithT(t)
	encoded, err := json.Marshal(account)
	g.Expect(err).NotTo(HaveOccurred())
	shown := []string{string(encoded), format.Object(account, 0)}
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		shown = append(shown, fmt.Sprintf(verb, account))
	}
	var text, object strings.Builder
	slog.New(slog.NewTextHandler(&text, nil)).Info("built", "account", account)
	slog.New(slog.NewJSONHandler(&object, nil)).Info("built", "account", account)

	g.Expect(append(shown, text.String(), object.String())).To(HaveEach(And(
		ContainSubstring("finance"),
		ContainSubstring("deploy"),
		ContainSubstring(redacted),
		Not(ContainSubstring(secret)),
	)))
	g.Expect(string(account.SecretRef)).To(Equal(secret))
}
