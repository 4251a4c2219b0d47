package builders

import (
	"cmp"
	"fmt"
	"slices"
)

// CloudProvider identifies a cloud vendor.
type CloudProvider string

// The providers that a [Cloud] may have.
const (
	ProviderAWS   CloudProvider = "aws"
	ProviderGCP   CloudProvider = "gcp"
	ProviderAzure CloudProvider = "azure"
	ProviderOCI   CloudProvider = "oci"
)

// Cloud is an account in one region of a provider.
type Cloud struct {
	Provider CloudProvider
	Region   string
	Account  string
}

// CloudBuilder builds a [Cloud].
type CloudBuilder struct{ builder *Builder[Cloud] }

// NewCloudBuilder starts from "test-account" in us-east-1 of AWS.
func NewCloudBuilder() *CloudBuilder {
	defaults := Cloud{Provider: ProviderAWS, Region: "us-east-1", Account: "test-account"}
	return &CloudBuilder{New(defaults).WithInvariants(checkCloud)}
}

func checkCloud(c *Cloud) error {
	providers := []CloudProvider{ProviderAWS, ProviderGCP, ProviderAzure, ProviderOCI}
	if !slices.Contains(providers, c.Provider) {
		return errInvariant("Provider", fmt.Sprintf("must be one of %v, got %q", providers, c.Provider))
	}
	return cmp.Or(notEmpty("Region", c.Region), notEmpty("Account", c.Account))
}

// WithProvider sets Provider.
func (b *CloudBuilder) WithProvider(provider CloudProvider) *CloudBuilder {
	b.builder.Mutate(func(c *Cloud) { c.Provider = provider })
	return b
}

// WithRegion sets Region.
func (b *CloudBuilder) WithRegion(region string) *CloudBuilder {
	b.builder.Mutate(func(c *Cloud) { c.Region = region })
	return b
}

// WithAccount sets Account.
func (b *CloudBuilder) WithAccount(account string) *CloudBuilder {
	b.builder.Mutate(func(c *Cloud) { c.Account = account })
	return b
}

// Build returns the Cloud, or the first invariant that it breaks.
// It needs one of the four providers, a region and an account.
func (b *CloudBuilder) Build() (Cloud, error) { return b.builder.Build() }
