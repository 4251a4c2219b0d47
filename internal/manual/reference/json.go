package main

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/doctor"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers/history/flaky"
)

// jsonFormats are the files that --json writes. The prefix keeps the headings of their types apart.
var jsonFormats = []struct {
	title, prefix string
	root          reflect.Type
}{
	{"A run's result", "", reflect.TypeFor[result.Run]()},
	{"plextest check", "check ", reflect.TypeFor[check.Result]()},
	{"plextest doctor", "doctor ", reflect.TypeFor[doctor.Report]()},
	{"plextest flaky", "flaky ", reflect.TypeFor[flaky.Ranking]()},
}

func writeJSON(p *page) error {
	p.paragraph("# The JSON formats")
	p.paragraph("These are the files that `--json` writes. The first type of each is the whole file.\n" +
		"Later releases may add fields. A field in *italics* is left out when it is empty.")
	var s sources
	for _, format := range jsonFormats {
		p.paragraph("## " + format.title)
		w := jsonWriter{sources: &s, prefix: format.prefix, queue: []reflect.Type{format.root}}
		for i := 0; i < len(w.queue); i++ {
			w.writeType(p, w.queue[i])
		}
	}
	return s.err
}

// jsonWriter describes the types of one format.
type jsonWriter struct {
	sources *sources
	prefix  string
	// queue holds each type that was linked to, once. It grows while the types are written.
	queue []reflect.Type
}

func (w *jsonWriter) writeType(p *page, t reflect.Type) {
	declared := w.sources.declarationOf(t)
	p.paragraph("### " + w.prefix + t.Name())
	p.paragraph(prose(declared.doc))
	p.table([]string{"Value", "Meaning"}, declared.values)
	if t.Kind() != reflect.Struct || isText(t) {
		return
	}
	var rows [][]string
	for _, f := range w.sources.fieldsOf(t, "json") {
		key := code(f.key)
		if f.optional {
			key = "*" + key + "*"
		}
		rows = append(rows, []string{key, w.typeName(f.typ), f.meaning})
	}
	p.table([]string{"Field", "Type", "Meaning"}, rows)
}

func (w *jsonWriter) typeName(t reflect.Type) string {
	switch {
	case t == reflect.TypeFor[time.Duration]():
		return "nanoseconds"
	case t == reflect.TypeFor[time.Time]():
		return "RFC 3339 time"
	case t.Kind() == reflect.Pointer:
		return w.typeName(t.Elem())
	case t.Kind() == reflect.Slice:
		return "list of " + w.typeName(t.Elem())
	case t.Kind() == reflect.Map:
		return "map of " + w.typeName(t.Elem())
	case isText(t):
		return "string " + w.link(t)
	case t.Kind() == reflect.Struct || len(w.sources.declarationOf(t).values) > 0:
		return w.link(t)
	case t.Kind() == reflect.String || t.Kind() == reflect.Bool:
		return t.Kind().String()
	}
	return "number"
}

func (w *jsonWriter) link(t reflect.Type) string {
	if !slices.Contains(w.queue, t) {
		w.queue = append(w.queue, t)
	}
	anchor := strings.ToLower(strings.ReplaceAll(w.prefix+t.Name(), " ", "-"))
	return fmt.Sprintf("[%s](#%s)", t.Name(), anchor)
}

func isText(t reflect.Type) bool { return t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) }
