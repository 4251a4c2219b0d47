//go:build integration

package containers

import (
	"testing"

	. "github.com/onsi/gomega"
)

func TestRedisKeepsKeys(t *testing.T) {
	g := NewWithT(t)
	redis := StartRedis(t)
	g.Expect(redis.URL).To(Equal("redis://" + redis.Address))
	g.Expect(askRedis(t.Context(), redis.Address, "SET visits 41 NX EX 600")).To(Equal("+OK"))
	g.Expect(askRedis(t.Context(), redis.Address, "INCR visits")).To(Equal(":42"))
}
