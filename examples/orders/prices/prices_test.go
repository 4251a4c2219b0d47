//go:build integration

package prices

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestDiscount(t *testing.T) {
	cents, err := Discount(dbtest.Open(t), "tea", 25)
	if err != nil || cents != 300 {
		t.Errorf("got %v, %v; want 300", cents, err)
	}
}
