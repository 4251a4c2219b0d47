package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"
	"golang.org/x/sync/errgroup"
)

const containers = 50

const sleeperDockerfile = `FROM scratch
COPY busybox /busybox
CMD ["/busybox", "sleep", "3600"]
`

func (w *workspace) precleanContest(ctx context.Context) (contest, error) {
	path, err := exec.LookPath("busybox")
	if err != nil {
		return contest{}, fmt.Errorf("%w; install busybox-static", err)
	}
	busybox, err := os.ReadFile(path)
	if err != nil {
		return contest{}, err
	}
	image := w.label + ":sleeper"
	if err := errors.Join(w.write("busybox", string(busybox)), w.write("Dockerfile", sleeperDockerfile),
		w.write(".dockerignore", "*\n!busybox\n")); err != nil {
		return contest{}, err
	}
	// Not built by plextest, or each preclean would have the image to remove too.
	if _, err := w.timed(ctx, "", "docker", "build", "--label", w.label+".image", "--tag", image, "."); err != nil {
		return contest{}, err
	}

	title := fmt.Sprintf("removing %d running containers", containers)
	networked := w.riskEngine || !w.engine.HasNetworkDeadlock()
	if !networked {
		title += " that have no network, since docker rm can deadlock an engine this old (see -risk-engine)"
	}
	removeWith := func(command func(ids []string) []string) func() (time.Duration, error) {
		return func() (time.Duration, error) {
			ids, err := w.startContainers(ctx, image, networked)
			if err != nil {
				return 0, err
			}
			elapsed, err := w.timed(ctx, "", command(ids)...)
			if err != nil {
				return 0, err
			}
			labelled := client.ContainerListOptions{All: true, Filters: client.Filters{}.Add("label", w.label)}
			left, err := w.engine.Client.ContainerList(ctx, labelled)
			if err == nil && len(left.Items) > 0 {
				err = fmt.Errorf("%s left %d containers", command(ids)[0], len(left.Items))
			}
			return elapsed, err
		}
	}
	preclean := func([]string) []string { return []string{w.plextest, "preclean"} }
	dockerRemove := func(ids []string) []string { return append([]string{"docker", "rm", "-fv"}, ids...) }
	return contest{
		title:    title,
		plextest: side{"plextest preclean", removeWith(preclean)},
		peer:     side{"docker rm -fv, given the ids", removeWith(dockerRemove)},
	}, nil
}

func (w *workspace) startContainers(ctx context.Context, image string, networked bool) ([]string, error) {
	ids := make([]string, containers)
	var group errgroup.Group
	group.SetLimit(2)
	if networked && w.engine.HasNetworkDeadlock() {
		group.SetLimit(1) // Joining a network has the same fault as leaving one.
	}
	for i := range ids {
		group.Go(func() error {
			created, err := w.engine.Client.ContainerCreate(ctx, client.ContainerCreateOptions{
				Config: &container.Config{Image: image, NetworkDisabled: !networked, Labels: map[string]string{w.label: ""}},
			})
			if err != nil {
				return err
			}
			ids[i] = created.ID
			_, err = w.engine.Client.ContainerStart(ctx, created.ID, client.ContainerStartOptions{})
			return err
		})
	}
	return ids, group.Wait()
}
