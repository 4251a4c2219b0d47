//go:build integration && full && unix

package cache

import (
	"bytes"
	"fmt"
	"net"
	"os/exec"
	"strings"
	"testing"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func freeLoopbackPorts(t *testing.T, count int) (ports []int) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		Must(t, err)
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func TestAPassInSeaweedFSServesAnotherMachine(t *testing.T) {
	t.Parallel()
	weed, err := exec.LookPath("weed")
	if err != nil {
		t.Fatal("weed is not on PATH; run this test under .ci/with-services --full")
	}
	home := NewRepo(t, `
-- s3.json --
{"identities": [{
  "name": "ci",
  "credentials": [{"accessKey": "ci", "secretKey": "letmein"}],
  "actions": ["Admin", "Read", "Write", "List"]
}]}
`)
	args := []string{
		"server", "-s3", "-s3.config=s3.json", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1",
		"-master.volumeSizeLimitMB=16", "-volume.max=32", "-volume.preStopSeconds=0", "-master.telemetry=false",
		"-s3.port.iceberg=0",
	}
	ports := freeLoopbackPorts(t, 8)
	for i, part := range []string{"s3", "master", "volume", "filer"} {
		args = append(args, fmt.Sprintf("-%s.port=%d", part, ports[2*i]), fmt.Sprintf("-%s.port.grpc=%d", part, ports[2*i+1]))
	}
	server := home.Launch(weed, args...)
	address := fmt.Sprint("127.0.0.1:", ports[0])
	client, err := minio.New(address,
		&minio.Options{Creds: credentials.NewStaticV4("ci", "letmein", ""), Region: "us-east-1", MaxRetries: 1})
	Must(t, err)
	server.Await("an object could be written", func() bool {
		_ = client.MakeBucket(t.Context(), "results", minio.MakeBucketOptions{})
		_, err := client.PutObject(t.Context(), "results", "ready", bytes.NewReader(make([]byte, 4096)),
			4096, minio.PutObjectOptions{})
		return err == nil
	})

	store := []string{
		"PLEXTEST_CACHE_SHARED=s3://results/shop",
		"AWS_ENDPOINT_URL=http://" + address,
		"AWS_ACCESS_KEY_ID=ci",
	}
	sharesPasses(t, append(store, "AWS_SECRET_ACCESS_KEY=letmein")...)

	warnsOnce := func(secret string) {
		o := newMachine(t, append(store, "AWS_SECRET_ACCESS_KEY="+secret)...).Run("unit").Exits(0).Hides("(cached)")
		if strings.Count(o.Output, "warning") != 1 {
			t.Errorf("want one warning:\n%s", o.Output)
		}
	}
	warnsOnce("wrong")
	Must(t, server.Cmd.Process.Kill())
	server.Wait()
	warnsOnce("letmein")
}
