//go:build integration

package containers

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/testcontainers/testcontainers-go"
)

const (
	seaweedFSPort      = "8333/tcp"
	seaweedFSRegion    = "us-east-1"
	seaweedFSAccessKey = "test-access-key"
	seaweedFSSecretKey = "test-secret-key"

	// Without an identity, SeaweedFS accepts any key.
	seaweedFSIdentitiesPath = "/etc/s3.json"
	seaweedFSIdentities     = `{"identities": [{
		"name": "test",
		"credentials": [{"accessKey": "` + seaweedFSAccessKey + `", "secretKey": "` + seaweedFSSecretKey + `"}],
		"actions": ["Admin", "Read", "Write", "List", "Tagging"]
	}]}`
)

// SeaweedFSFixture is a running S3 gateway with no buckets. Clients must use path-style
// addresses, and send checksums only when required.
//
// The pinned release predates trailing checksums, so with the AWS SDK set
// RequestChecksumCalculation and ResponseChecksumValidation to WhenRequired. Other keys and
// anonymous requests are refused.
type SeaweedFSFixture struct {
	Container testcontainers.Container
	Endpoint  string // http://host:port
	Region    string
	AccessKey string
	SecretKey string
}

// StartSeaweedFS starts SeaweedFS for this test.
func StartSeaweedFS(t *testing.T) SeaweedFSFixture {
	t.Helper()
	return startForTest(t, seaweedFSBackend, startSeaweedFS)
}

func startSeaweedFS(ctx context.Context, o *owner) (SeaweedFSFixture, error) {
	ctr, err := o.run(ctx, seaweedFSBackend,
		testcontainers.WithCmd("server", "-s3", "-s3.config="+seaweedFSIdentitiesPath,
			"-ip=127.0.0.1", "-ip.bind=0.0.0.0",
			// The image would reserve 7 GiB a bucket, and allow only as many as fit on the disk.
			"-master.volumePreallocate=false", "-volume.max=1000",
			"-volume.preStopSeconds=0",
		),
		testcontainers.WithEnv(map[string]string{"WEED_MASTER_VOLUME_GROWTH_COPY_1": "1"}),
		withFile(seaweedFSIdentitiesPath, seaweedFSIdentities),
		o.publish(seaweedFSPort, ""),
	)
	if err != nil {
		return SeaweedFSFixture{}, err
	}
	endpoint, err := awaitReady(ctx, ctr, seaweedFSPort, probeS3)
	return SeaweedFSFixture{
		Container: ctr,
		Endpoint:  "http://" + endpoint,
		Region:    seaweedFSRegion,
		AccessKey: seaweedFSAccessKey,
		SecretKey: seaweedFSSecretKey,
	}, err
}

// probeS3 writes an object, since the gateway answers before a volume server has joined.
func probeS3(ctx context.Context, endpoint string) error {
	bucket := "http://" + endpoint + "/readiness-probe"
	// An earlier attempt may have made the bucket, so only the write decides.
	bucketErr := signedS3Request(ctx, http.MethodPut, bucket, "")
	if err := signedS3Request(ctx, http.MethodPut, bucket+"/object", "ready"); err != nil {
		return errors.Join(bucketErr, err)
	}
	if err := signedS3Request(ctx, http.MethodDelete, bucket+"/object", ""); err != nil {
		return err
	}
	return signedS3Request(ctx, http.MethodDelete, bucket, "")
}

// signedS3Request needs only the SDK's signer, which spares users from compiling its S3 client.
func signedS3Request(ctx context.Context, method, url, body string) error {
	request, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	if err != nil {
		return err
	}
	bodyHash := fmt.Sprintf("%x", sha256.Sum256([]byte(body)))
	request.Header.Set("X-Amz-Content-Sha256", bodyHash)
	keys := aws.Credentials{AccessKeyID: seaweedFSAccessKey, SecretAccessKey: seaweedFSSecretKey}
	if err := v4.NewSigner().SignHTTP(ctx, keys, request, bodyHash, "s3", seaweedFSRegion, time.Now()); err != nil {
		return err
	}
	_, err = httpDo(request)
	return err
}
