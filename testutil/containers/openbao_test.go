//go:build integration && full

package containers

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
)

func TestOpenBaoStoresASecret(t *testing.T) {
	g := NewWithT(t)
	ctx := t.Context()
	bao := StartOpenBao(t)
	inspected, err := bao.Container.Inspect(ctx)
	g.Expect(err).NotTo(HaveOccurred())
	if inspected.Config.Labels["plextest.fake"] == "true" {
		t.Skipf("%s is a fake, which proves nothing about OpenBao: unset %s to use the real server",
			openBaoBackend.image(), openBaoBackend.variable)
	}

	secret := bao.Address + "/v1/secret/data/app"
	root := http.Header{"X-Vault-Token": {bao.RootToken}}
	payload := strings.NewReader(`{"data": {"password": "hunter2"}}`)
	write, err := http.NewRequestWithContext(ctx, http.MethodPost, secret, payload)
	g.Expect(err).NotTo(HaveOccurred())
	write.Header = root
	g.Expect(httpDo(write)).Error().NotTo(HaveOccurred())

	g.Expect(httpGet(ctx, secret, root)).To(ContainSubstring(`"password":"hunter2"`))
	g.Expect(httpGet(ctx, secret, http.Header{"X-Vault-Token": {"wrong"}})).Error().To(MatchError(ContainSubstring("403")))
}
