package gotest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// announce names the first package that is still to be built. The go command
// works towards them in order, and says nothing of its own steps.
func (b *buildRun) announce() {
	event := result.Event{Kind: result.Building, Suite: b.target.Home}
	b.order = b.order[max(0, slices.IndexFunc(b.order, func(p *packageRun) bool { return b.pending[p.ImportPath] != nil })):]
	if len(b.pending) > 0 {
		event.Text = "compiling " + b.order[0].ImportPath + " and its imports"
	}
	if len(b.pending) > 1 {
		event.Text += fmt.Sprintf(", then %d more", len(b.pending)-1)
	}
	b.Emit(event)
}

func (e *Run) allReady() bool {
	for _, p := range e.packages {
		if !runner.IsReady(p.ready) {
			return false
		}
	}
	return true
}

func (b *buildRun) actionGraph() string { return filepath.Join(b.drop, "actions.json") }

// spanKinds gives the timeline's word for the go command's actions that run a tool.
var spanKinds = map[string]string{"build": "compile", "link": "link", "vet": "vet"}

// reportActions tells the timeline what the go command did. The file's format is
// not promised, so whatever cannot be read is left out.
func (b *buildRun) reportActions() {
	file, err := os.Open(b.actionGraph())
	if err != nil {
		return
	}
	defer file.Close()
	decoder := json.NewDecoder(bufio.NewReader(file))
	for _, err = decoder.Token(); err == nil && decoder.More(); {
		var action struct {
			Mode, Package       string
			TimeStart, TimeDone time.Time
			CmdReal             time.Duration
		}
		err = decoder.Decode(&action)
		if kind := spanKinds[action.Mode]; kind != "" && action.CmdReal > 0 {
			span := result.Span{Kind: kind, Name: strings.TrimSuffix(action.Package, ".test"), Started: action.TimeStart, Elapsed: action.TimeDone.Sub(action.TimeStart)}
			b.Emit(result.Event{Kind: result.Worked, Span: span})
		}
	}
}
