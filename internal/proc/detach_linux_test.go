package proc

import (
	"strconv"
	"strings"
	"testing"
	"time"
)

// The setsid program forks only if it leads a group.
func TestAProcessThatMayDetachLeadsNoGroupAndIsStoppedAfterItHas(t *testing.T) {
	expire := make(chan struct{})
	var pids []string
	exit, err := Exec(t.Context(), Command{
		Args:      sh(`printf "$$ "; exec setsid sh -c 'echo $$; exec sleep 600'`),
		MayDetach: true,
		Expire:    expire,
		Timeout:   time.Minute,
		Output: writerFunc(func(text string) {
			pids = append(pids, strings.Fields(text)...)
			if len(pids) == 2 {
				close(expire)
			}
		}),
	})
	if err != nil || len(pids) != 2 || pids[0] != pids[1] || exit.Status != "signal: terminated" {
		t.Fatalf("%v, %+v, %v", pids, exit, err)
	}
	if pid, _ := strconv.Atoi(pids[1]); groupWithID(pid).alive() {
		t.Error("it is still running")
	}
}

type writerFunc func(string)

func (f writerFunc) Write(data []byte) (int, error) {
	f(string(data))
	return len(data), nil
}
