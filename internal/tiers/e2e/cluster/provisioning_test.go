package cluster

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"
)

func TestCancelWaitsOnlyWhileTheNodesAreBeingMade(t *testing.T) {
	const begun, ended = " • Preparing nodes 📦   ...\n", " ✓ Preparing nodes 📦 \n"
	for name, c := range map[string]struct {
		before, after string
		want          time.Duration
	}{
		"before the step":        {" • Ensuring node image\n", "", 0},
		"after the step":         {begun + ended, "", 0},
		"during the step":        {begun, ended, time.Second},
		"a step that never ends": {begun, "", time.Minute},
	} {
		synctest.Test(t, func(t *testing.T) {
			var progress provisioning
			ctx, interrupt := context.WithCancel(t.Context())
			delayed, done := progress.delayCancel(ctx, time.Minute)
			defer done()
			fmt.Fprint(&progress, c.before)
			started := time.Now()
			interrupt()
			defer time.AfterFunc(time.Second, func() { fmt.Fprint(&progress, c.after) }).Stop()
			<-delayed.Done()
			if time.Since(started) != c.want {
				t.Errorf("%s: cancelled after %s of fake time, want %s", name, time.Since(started), c.want)
			}
		})
	}
}
