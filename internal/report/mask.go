package report

import (
	"fmt"

	"github.com/plextest/plextest/internal/result"
)

// Mask is a sink that has GitHub hide each secret too, in the rest of the job's log.
func (a *Actions) Mask(e result.Event) {
	if e.Kind == result.Masked {
		fmt.Fprintf(a.Out, "::add-mask::%s\n", commandData.Replace(e.Text))
	}
}
