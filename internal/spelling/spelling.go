// Package spelling finds the word that a user probably meant.
package spelling

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate most like word, and whether it is near enough
// to be a typo.
func Nearest(word string, candidates []string) (nearest string, near bool) {
	least := 0
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if nearest == "" || distance < least {
			nearest = candidate
			least = distance
		}
	}
	return nearest, nearest != "" && least <= max(2, len(word)/3)
}

// Hint returns a clause to end an error message with, or nothing when no
// candidate is near.
func Hint(word string, candidates []string) string {
	if nearest, near := Nearest(word, candidates); near {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}
