//go:build integration

package billing

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestTotal(t *testing.T) {
	cents, err := Total(dbtest.Open(t), 1)
	if err != nil || cents != 800 {
		t.Errorf("got %v, %v; want 800", cents, err)
	}
}
