package config

import (
	"maps"
	"reflect"
	"strings"
)

// field is a struct field that a key sets.
type field struct {
	value   reflect.Value
	choices []string
}

// kindOf treats Rules as a struct, since its set of keys is fixed.
func kindOf(value reflect.Value) reflect.Kind {
	if value.Type() == reflect.TypeFor[Rules]() {
		return reflect.Struct
	}
	return value.Kind()
}

// fieldsOf returns a struct's fields by key, those of inlined structs included.
func fieldsOf(value reflect.Value) map[string]field {
	fields := map[string]field{}
	if rules, ok := value.Interface().(Rules); ok {
		for name, rule := range rules {
			fields[name] = field{value: reflect.ValueOf(rule).Elem()}
		}
		return fields
	}
	if value.Kind() == reflect.Interface {
		value = value.Elem().Elem()
	}
	for declared, inner := range value.Fields() {
		switch name, option, _ := strings.Cut(declared.Tag.Get("yaml"), ","); {
		case option == "inline":
			maps.Copy(fields, fieldsOf(inner))
		case name != "" && name != "-":
			fields[name] = field{inner, strings.Fields(declared.Tag.Get("oneof"))}
		}
	}
	return fields
}

func (c *Config) leaves() map[string]field { return leavesOf(reflect.ValueOf(c).Elem(), "") }

// leavesOf returns, by dotted key, the fields that a flag or variable sets as a whole.
func leavesOf(value reflect.Value, prefix string) map[string]field {
	leaves := map[string]field{}
	for name, field := range fieldsOf(value) {
		if kindOf(field.value) == reflect.Struct {
			maps.Copy(leaves, leavesOf(field.value, join(prefix, name)))
		} else {
			leaves[join(prefix, name)] = field
		}
	}
	return leaves
}
