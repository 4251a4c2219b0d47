package config

import (
	"reflect"
	"strings"
)

// ImageTiers returns the tiers that can build images.
func ImageTiers() []string {
	field, _ := reflect.TypeFor[Image]().FieldByName("Tiers")
	return strings.Fields(field.Tag.Get("oneof"))
}
