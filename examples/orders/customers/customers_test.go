//go:build integration

package customers

import (
	"testing"

	"example.com/orders/dbtest"
)

func TestForget(t *testing.T) {
	orders, err := Forget(dbtest.Open(t), "ada")
	if err != nil || orders != 1 {
		t.Errorf("got %v, %v; want 1", orders, err)
	}
}
