//go:build integration

package stock

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestTake(t *testing.T) {
	left, err := Take(dbtest.Open(t), "tea", 3)
	if err != nil || left != 7 {
		t.Errorf("got %v, %v; want 7", left, err)
	}
}
