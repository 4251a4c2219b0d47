//go:build integration

package cart

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestPlace(t *testing.T) {
	order, err := Place(dbtest.Open(t), "bob", "cup", 1)
	if err != nil || order != 2 {
		t.Errorf("got %v, %v; want 2", order, err)
	}
}
