// Command leave makes things with testcontainers and does not remove them, as a
// careless test would. The tests of fixture repositories run it, so that
// testcontainers is linked once and not for every repository.
//
//	leave IMAGE LABEL NAME [network] [volume] [reuse] [tidy]
package main

import (
	"context"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/moby/moby/api/types/container"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/network"
)

func main() {
	ctx, image, name, extras := context.Background(), os.Args[1], os.Args[3], os.Args[4:]
	key, value, _ := strings.Cut(os.Args[2], "=")
	labels := map[string]string{key: value}

	// A missing image would be pulled.
	engine, err := testcontainers.NewDockerClientWithOpts(ctx)
	check(err)
	_, err = engine.ImageInspect(ctx, image)
	check(err)

	options := []testcontainers.ContainerCustomizer{testcontainers.WithName(name), testcontainers.WithLabels(labels)}
	if slices.Contains(extras, "network") {
		net, err := network.New(ctx, network.WithLabels(labels))
		check(err)
		options = append(options, network.WithNetwork(nil, net))
	} else {
		// Old engines can deadlock when parallel tests join and leave the default network.
		options = append(options, testcontainers.WithConfigModifier(func(c *container.Config) { c.NetworkDisabled = true }))
	}
	if slices.Contains(extras, "volume") {
		options = append(options, testcontainers.WithMounts(testcontainers.ContainerMount{
			Source: testcontainers.GenericVolumeMountSource{Name: name}, Target: "/named",
		}))
	}
	if slices.Contains(extras, "reuse") {
		options = append(options, testcontainers.WithLabels(map[string]string{"plextest.reuse": "true"}))
	}
	started, err := testcontainers.Run(ctx, image, options...)
	check(err)
	if slices.Contains(extras, "tidy") {
		check(started.Terminate(ctx, testcontainers.StopTimeout(0)))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
