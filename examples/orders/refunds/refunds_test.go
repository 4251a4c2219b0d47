//go:build integration

package refunds

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestCancel(t *testing.T) {
	quantity, err := Cancel(dbtest.Open(t), 1)
	if err != nil || quantity != 2 {
		t.Errorf("got %v, %v; want 2", quantity, err)
	}
}
