//go:build integration

package payments

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestPay(t *testing.T) {
	customer, err := Pay(dbtest.Open(t), 1)
	if err != nil || customer != "ada" {
		t.Errorf("got %v, %v; want ada", customer, err)
	}
}
