package main

import (
	"cmp"
	"strings"
)

func greeting(name string) string {
	return "Hello, " + cmp.Or(strings.TrimSpace(name), "world") + "!"
}
