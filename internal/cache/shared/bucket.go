package shared

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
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
	client, err := minio.New(endpoint.Host, &minio.Options{
		Creds: credentials.NewChainCredentials(providers), Secure: endpoint.Scheme == "https", MaxRetries: 2,
		Region: cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), "us-east-1"),
	})
	name, prefix, _ := strings.Cut(location, "/")
	return &bucket{minio.Core{Client: client}, name, strings.Trim(prefix, "/")}, err
}

func (b *bucket) get(ctx context.Context, name string) (io.ReadCloser, error) {
	body, _, _, err := b.client.GetObject(ctx, b.name, path.Join(b.prefix, name), minio.GetObjectOptions{})
	switch minio.ToErrorResponse(err).Code {
	case minio.NoSuchKey:
		return nil, fs.ErrNotExist
	case minio.AccessDenied:
		return nil, fmt.Errorf("%w (a reader needs s3:GetObject and s3:ListBucket)", err)
	}
	return body, err
}

func (b *bucket) put(ctx context.Context, name string, data []byte) error {
	_, err := b.client.Client.PutObject(ctx, b.name, path.Join(b.prefix, name), bytes.NewReader(data), int64(len(data)),
		minio.PutObjectOptions{DisableMultipart: true, DisableContentSha256: true, SendContentMd5: true})
	return err
}
