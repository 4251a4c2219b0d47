//go:build integration && full

package containers

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
)

func TestOpenBaoStoresASecret(t *testing.T) {
	g, ctx, bao := NewWithT(t), t.Context(), StartOpenBao(t)
	inspected, err := bao.Container.Inspect(ctx)
	g.Expect(err).NotTo(HaveOccurred())
	if inspected.Config.Labels["plextest.fake"] == "true" {
		t.Skipf("%s is a fake, which proves nothing about OpenBao: unset %s to use the real server",
			openBaoBackend.image(), openBaoBackend.variable())
	}

	secret, root := bao.Address+"/v1/secret/data/app", http.Header{"X-Vault-Token": {bao.RootToken}}
	write, err := http.NewRequestWithContext(ctx, http.MethodPost, secret, strings.NewReader(`{"data": {"password": "hunter2"}}`))
	g.Expect(err).NotTo(HaveOccurred())
	write.Header = root
	g.Expect(httpDo(write)).Error().NotTo(HaveOccurred())

	g.Expect(httpGet(ctx, secret, root)).To(ContainSubstring(`"password":"hunter2"`))
	g.Expect(httpGet(ctx, secret, http.Header{"X-Vault-Token": {"wrong"}})).Error().To(MatchError(ContainSubstring("403")))
}
