package build

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
)

// announce names the first package that is still to be built. The go command
// works towards them in order, and says nothing of its own steps.
func (b *batch) announce() {
	event := result.Event{Kind: result.Building, Suite: b.builder.Name}
	if len(b.pending) > 0 {
		event.Text = "compiling " + b.pending[0].ImportPath + " and its imports"
	}
	if len(b.pending) > 1 {
		event.Text += fmt.Sprintf(", then %d more", len(b.pending)-1)
	}
	b.builder.Emit(event)
}

func (b *batch) actionGraphPath() string { return filepath.Join(b.dir, "actions.json") }

// spanKinds gives the timeline's word for the go command's actions that run a tool.
var spanKinds = map[string]string{"build": "compile", "link": "link", "vet": "vet"}

// reportActions tells the timeline what the go command did. The file's format is
// not promised, so whatever cannot be read is left out.
func (b *batch) reportActions() {
	if b.builder.Timeline {
		debuglog.Dropped(emitActions(b.actionGraphPath(), b.builder.Emit), "reading the go command's action graph")
	}
}

func emitActions(path string, emit result.Sink) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := json.NewDecoder(bufio.NewReader(file))
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		var action struct {
			Mode, Package       string
			TimeStart, TimeDone time.Time
			CmdReal             time.Duration
		}
		if err := decoder.Decode(&action); err != nil {
			return err
		}
		if kind := spanKinds[action.Mode]; kind != "" && action.CmdReal > 0 {
			emit(result.Event{Kind: result.Worked, Span: result.Span{
				Kind:    kind,
				Name:    strings.TrimSuffix(action.Package, ".test"),
				Started: action.TimeStart,
				Elapsed: action.TimeDone.Sub(action.TimeStart),
			}})
		}
	}
	return nil
}
