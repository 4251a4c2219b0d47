//go:build integration && full

package containers

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	. "github.com/onsi/gomega"
)

func s3Client(fixture SeaweedFSFixture) *s3.Client {
	return s3.New(s3.Options{
		BaseEndpoint: &fixture.Endpoint,
		Region:       fixture.Region,
		Credentials: aws.CredentialsProviderFunc(func(context.Context) (aws.Credentials, error) {
			return aws.Credentials{AccessKeyID: fixture.AccessKey, SecretAccessKey: fixture.SecretKey}, nil
		}),
		UsePathStyle:               true,
		RequestChecksumCalculation: aws.RequestChecksumCalculationWhenRequired,
		ResponseChecksumValidation: aws.ResponseChecksumValidationWhenRequired,
		// A retry would hide a fixture that returned too soon.
		Retryer: aws.NopRetryer{},
	})
}

func TestSeaweedFS(t *testing.T) {
	g := NewWithT(t)
	ctx := t.Context()
	fixture := StartSeaweedFS(t)
	store := s3Client(fixture)
	key := aws.String("greeting")
	g.Expect(store.ListBuckets(ctx, nil)).To(HaveField("Buckets", BeEmpty()))

	// More buckets than the 8 volumes that SeaweedFS allows by default.
	for i := range 10 {
		bucket := aws.String(fmt.Sprint("bucket-", i))
		g.Expect(store.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: bucket})).Error().NotTo(HaveOccurred())
		g.Expect(store.PutObject(ctx, &s3.PutObjectInput{Bucket: bucket, Key: key, Body: strings.NewReader(*bucket)})).
			Error().NotTo(HaveOccurred())
		object, err := store.GetObject(ctx, &s3.GetObjectInput{Bucket: bucket, Key: key})
		g.Expect(err).NotTo(HaveOccurred())
		g.Expect(io.ReadAll(object.Body)).To(BeEquivalentTo(*bucket))
		g.Expect(object.Body.Close()).To(Succeed())
	}

	wrongSecret := fixture
	wrongAccessKey := fixture
	wrongSecret.SecretKey = "wrong"
	wrongAccessKey.AccessKey = "wrong"
	get := &s3.GetObjectInput{Bucket: aws.String("bucket-0"), Key: key}
	g.Expect(s3Client(wrongSecret).GetObject(ctx, get)).Error().To(MatchError(ContainSubstring("SignatureDoesNotMatch")))
	g.Expect(s3Client(wrongAccessKey).GetObject(ctx, get)).Error().To(MatchError(ContainSubstring("InvalidAccessKeyId")))
	g.Expect(httpGet(ctx, fixture.Endpoint+"/bucket-0/greeting", nil)).Error().To(MatchError(ContainSubstring("403")))
}
