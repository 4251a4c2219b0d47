//go:build integration

package sales

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestSold(t *testing.T) {
	quantity, err := Sold(dbtest.Open(t), "tea")
	if err != nil || quantity != 2 {
		t.Errorf("got %v, %v; want 2", quantity, err)
	}
}
