package report

import (
	"encoding/json"
	"io"

	"github.com/plextest/plextest/internal/result"
)

// WriteJSON writes a run in the format that result.ReadFile reads.
func WriteJSON(w io.Writer, run *result.Run) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(run)
}
