package shared

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// bucket keeps each entry in an object.
type bucket struct {
	client       minio.Core
	credentials  *credentials.Credentials
	name, prefix string
}

// openBucket reads the variables that the AWS command line does.
func openBucket(location string) (*bucket, error) {
	address := cmp.Or(os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), "https://s3.amazonaws.com")
	endpoint, err := url.Parse(address)
	if err != nil || endpoint.Host == "" || (endpoint.Scheme != "http" && endpoint.Scheme != "https") {
		return nil, errors.New("AWS_ENDPOINT_URL is not an address; write one such as https://s3.example.com")
	}
	providers := []credentials.Provider{&credentials.EnvAWS{}, &credentials.FileAWSCredentials{}}
	// If it were always added, this provider would wait for a metadata service on every machine that has none.
	hasRole := os.Getenv("AWS_WEB_IDENTITY_TOKEN_FILE") != "" ||
		os.Getenv("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI") != "" ||
		os.Getenv("AWS_CONTAINER_CREDENTIALS_FULL_URI") != ""
	if hasRole {
		providers = append(providers, &credentials.IAM{})
	}
	chain := credentials.NewChainCredentials(providers)
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: chain, Secure: endpoint.Scheme == "https", MaxRetries: 3,
		Region: cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), "us-east-1"),
	})
	name, prefix, _ := strings.Cut(location, "/")
	return &bucket{minio.Core{Client: client}, chain, name, strings.Trim(prefix, "/")}, err
}

func (b *bucket) get(ctx context.Context, name string) (io.ReadCloser, error) {
	body, _, _, err := b.client.GetObject(ctx, b.name, path.Join(b.prefix, name), minio.GetObjectOptions{})
	return body, b.explain(err, readerNeeds)
}

func (b *bucket) stat(ctx context.Context, name string) error {
	_, err := b.client.StatObject(ctx, b.name, path.Join(b.prefix, name), minio.StatObjectOptions{})
	return b.explain(err, readerNeeds)
}

func (b *bucket) put(ctx context.Context, name string, content *io.SectionReader) error {
	options := minio.PutObjectOptions{DisableMultipart: true, DisableContentSha256: true, SendContentMd5: true}
	_, err := b.client.Client.PutObject(ctx, b.name, path.Join(b.prefix, name), content, content.Size(), options)
	return b.explain(err, "a writer needs s3:PutObject")
}

const readerNeeds = "a reader needs s3:GetObject and s3:ListBucket"

// explain turns S3's answers into the store's errors. needs names the permissions that the request takes.
func (b *bucket) explain(err error, needs string) error {
	switch response := minio.ToErrorResponse(err); {
	case response.Code == minio.NoSuchKey:
		return fs.ErrNotExist
	case response.Code == "SlowDown", response.StatusCode == http.StatusTooManyRequests,
		response.StatusCode == http.StatusServiceUnavailable:
		return fmt.Errorf("%w: %w", errThrottled, err)
	case response.Code != minio.AccessDenied:
		return err
	}
	if found, _ := b.credentials.GetWithContext(nil); found.AccessKeyID == "" {
		return errors.New("no AWS credentials were found, and it refuses anonymous requests " +
			"(set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE for a profile that holds keys)")
	}
	return fmt.Errorf("%w (%s)", err, needs)
}
