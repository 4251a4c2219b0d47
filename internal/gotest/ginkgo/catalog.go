package ginkgo

import (
	"regexp"
	"slices"
	"strings"
)

// Catalog is the specs that the user's own flags select, in the smallest units that can run apart.
type Catalog struct {
	// Units are in source order.
	Units []*Unit
	// KnowsSerial is false if neither the report nor the source shows which specs are Serial.
	KnowsSerial bool

	description string
	// texts holds every spec of the suite, sorted.
	texts []string
}

// Unit is one spec, or several that must run together.
type Unit struct {
	Name   string
	Serial bool
	texts  []string
}

// Catalog lists the specs of a run that plextest did not narrow. filtered says that the
// user did. It returns nil if the run stopped early or failed with no spec to run, as under
// -ginkgo.fail-on-empty, or if the suite has a committed focus, which a focus flag overrides in some releases.
func (r *Report) Catalog(filtered bool) *Catalog {
	failedEmpty := r.PreRunStats.SpecsThatWillRun == 0 && !r.SuiteSucceeded
	if !r.finished() || failedEmpty || r.SuiteHasProgrammaticFocus {
		return nil
	}
	c := &Catalog{description: r.SuiteDescription, texts: r.texts(), KnowsSerial: true}
	byName := map[string]*Unit{}
	for _, s := range r.specs {
		if s.notReached() || (s.State == "pending" && filtered) {
			continue
		}
		unit := byName[s.unit]
		if unit == nil {
			unit = &Unit{Name: s.unit}
			byName[s.unit] = unit
			c.Units = append(c.Units, unit)
		}
		unit.texts = append(unit.texts, s.text)
		if s.IsSerial != nil && *s.IsSerial {
			unit.Serial = true
		}
		c.KnowsSerial = c.KnowsSerial && s.IsSerial != nil
	}
	return c
}

func (r *Report) texts() []string {
	texts := make([]string, len(r.specs))
	for i, s := range r.specs {
		texts[i] = s.text
	}
	slices.Sort(texts)
	return texts
}

// Honoured reports whether a run that was focused on some units had the same specs as
// the catalog, and came to those units. A text that holds a time or an address breaks that.
func (c *Catalog) Honoured(r *Report, units []*Unit) bool {
	missed := map[string]bool{}
	stopped := !r.finished()
	for _, unit := range units {
		missed[unit.Name] = true
	}
	for _, s := range r.specs {
		if !s.notReached() || stopped {
			delete(missed, s.unit)
		}
	}
	return len(missed) == 0 && r.SuiteDescription == c.description && slices.Equal(r.texts(), c.texts)
}

// Focus returns the flag that selects some units.
func (c *Catalog) Focus(units ...*Unit) string {
	var texts []string
	for _, unit := range units {
		texts = append(texts, unit.texts...)
	}
	return focusFlag(c.description, texts)
}

// focusFlag sorts the texts, so that the expression shares their prefixes.
func focusFlag(description string, texts []string) string {
	quoted := slices.Compact(slices.Sorted(slices.Values(texts)))
	for i, text := range quoted {
		quoted[i] = quote(text)
	}
	pattern := strings.Join(quoted, "|")
	if len(quoted) > 1 {
		pattern = "(?:" + pattern + ")"
	}
	return "-ginkgo.focus=^" + quote(description) + " " + pattern + "$"
}

var controlEscapes = strings.NewReplacer("\x00", `\x00`, "\n", `\n`, "\r", `\r`, "\t", `\t`, "\x1b", `\x1b`)

func quote(text string) string { return controlEscapes.Replace(regexp.QuoteMeta(text)) }
