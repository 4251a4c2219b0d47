package builders

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
)

func TestDefaults(t *testing.T) {
	g := NewWithT(t)
	domain := Domain{Name: "Test Domain", Slug: "test-domain"}
	g.Expect(NewDomainBuilder().Build()).To(Equal(domain))
	g.Expect(NewProjectBuilder().Build()).To(Equal(Project{"Test Project", "test-project", &domain}))
	g.Expect(NewIdentityBuilder().Build()).To(Equal(Identity{"test-tenant", "test-subject", "test@example.com"}))
	g.Expect(NewResourceBuilder().WithUID("u").Build()).To(Equal(Resource{"ConfigMap", "default", "test-resource", "u"}))
	g.Expect(NewLabelBuilder().Build()).To(Equal(Label{"test-key", "test-value"}))
	g.Expect(NewPolicyBuilder().Build()).To(Equal(Policy{"test-policy", []Rule{{"test-subject", "read", "test-object"}}}))
	g.Expect(NewCloudBuilder().Build()).To(Equal(Cloud{ProviderAWS, "us-east-1", "test-account"}))
	g.Expect(NewCredentialBuilder().Build()).To(Equal(Credential{nil, "test-credential", "api-key", "test-secret-ref"}))
}

func TestEveryFieldCanBeSet(t *testing.T) {
	g := NewWithT(t)
	domain := &Domain{Name: "d"}
	cloud := &Cloud{Region: "r"}
	g.Expect(NewDomainBuilder().WithName("n").WithSlug("s-1").WithDescription("d").
		WithProjects(&Project{Slug: "a"}, &Project{Slug: "b"}).Build()).
		To(Equal(Domain{"n", "s-1", "d", []string{"a", "b"}}))
	g.Expect(NewProjectBuilder().WithName("n").WithSlug("s").WithDomain(domain).Build()).
		To(BeIdenticalTo(Project{"n", "s", domain}))
	g.Expect(NewIdentityBuilder().WithTenant("t").WithSubject("s").WithEmail("a@b").Build()).
		To(Equal(Identity{"t", "s", "a@b"}))
	g.Expect(NewResourceBuilder().WithKind("k").WithNamespace("ns").WithName("n").WithUID("u").Build()).
		To(Equal(Resource{"k", "ns", "n", "u"}))
	g.Expect(NewLabelBuilder().WithKey("example.com/A_b.c").WithValue("").Build()).
		To(Equal(Label{"example.com/A_b.c", ""}))
	g.Expect(NewPolicyBuilder().WithName("n").WithRule("s", "a", "o").WithRule("s2", "a2", "o2").Build()).
		To(Equal(Policy{"n", []Rule{{"s", "a", "o"}, {"s2", "a2", "o2"}}}))
	g.Expect(NewPolicyBuilder().WithRule("x", "x", "x").WithRules(Rule{"s", "a", "o"}).WithRule("y", "y", "y").Build()).
		To(HaveField("Rules", []Rule{{"s", "a", "o"}, {"y", "y", "y"}}))
	for _, provider := range []CloudProvider{ProviderAWS, ProviderGCP, ProviderAzure, ProviderOCI} {
		g.Expect(NewCloudBuilder().WithProvider(provider).WithRegion("r").WithAccount("a").Build()).
			To(Equal(Cloud{provider, "r", "a"}))
	}
	g.Expect(NewCredentialBuilder().WithCloud(cloud).WithName("n").WithKind("k").WithSecretRef("s").Build()).
		To(BeIdenticalTo(Credential{cloud, "n", "k", "s"}))
}

func errorOf[T any](_ T, err error) error { return err }

func TestInvariants(t *testing.T) {
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(NewDomainBuilder().WithName("").WithSlug("").Build()), "Name must not be empty"},
		{errorOf(NewDomainBuilder().WithSlug("1st").Build()), `Slug must match ^[a-z][a-z0-9-]*$, got "1st"`},
		{errorOf(NewDomainBuilder().WithSlug("a\n").Build()), "Slug must match"},
		{errorOf(NewDomainBuilder().WithProjects(nil).Build()), "ProjectSlugs[0] must come from a non-nil Project"},
		{errorOf(NewProjectBuilder().WithName("").Build()), "Name must not be empty"},
		{errorOf(NewProjectBuilder().WithSlug("snake_case").Build()), "Slug must match"},
		{errorOf(NewProjectBuilder().WithDomain(nil).Build()), "Domain must not be nil"},
		{errorOf(NewIdentityBuilder().WithTenant("").Build()), "Tenant must not be empty"},
		{errorOf(NewIdentityBuilder().WithSubject("").Build()), "Subject must not be empty"},
		{errorOf(NewIdentityBuilder().WithEmail("a@b@c").Build()), "Email must match"},
		{errorOf(NewIdentityBuilder().WithEmail("a b@c").Build()), "Email must match"},
		{errorOf(NewResourceBuilder().WithKind("").Build()), "Kind must not be empty"},
		{errorOf(NewResourceBuilder().WithNamespace("").Build()), "Namespace must not be empty"},
		{errorOf(NewResourceBuilder().WithName("").Build()), "Name must not be empty"},
		{errorOf(NewResourceBuilder().WithUID("").Build()), "UID must not be empty"},
		{errorOf(NewLabelBuilder().WithKey("").Build()), "Key must not be empty"},
		{errorOf(NewLabelBuilder().WithKey("a/b/c").Build()), `Key "a/b/c" is not valid`},
		{errorOf(NewLabelBuilder().WithKey("Upper.com/a").Build()), `Key "Upper.com/a" is not valid`},
		{errorOf(NewLabelBuilder().WithValue("a-").Build()), `Value "a-" is not valid`},
		{errorOf(NewPolicyBuilder().WithName("").Build()), "Name must not be empty"},
		{errorOf(NewPolicyBuilder().WithRules().Build()), "Rules must hold at least one Rule"},
		{errorOf(NewPolicyBuilder().WithRule("", "a", "o").Build()), "Rules[0].Subject must not be empty"},
		{errorOf(NewPolicyBuilder().WithRule("s", "", "o").Build()), "Rules[0].Action must not be empty"},
		{
			errorOf(NewPolicyBuilder().WithRule("s", "a", "o").WithRule("s", "a", "").Build()),
			"Rules[1].Object must not be empty",
		},
		{errorOf(NewCloudBuilder().WithProvider("AWS").Build()), `Provider must be one of [aws gcp azure oci], got "AWS"`},
		{errorOf(NewCloudBuilder().WithRegion("").Build()), "Region must not be empty"},
		{errorOf(NewCloudBuilder().WithAccount("").Build()), "Account must not be empty"},
		{errorOf(NewCredentialBuilder().WithName("").Build()), "Name must not be empty"},
		{errorOf(NewCredentialBuilder().WithKind("").Build()), "Kind must not be empty"},
		{errorOf(NewCredentialBuilder().WithSecretRef("").Build()), "SecretRef must not be empty"},
	} {
		NewWithT(t).Expect(c.err).To(MatchError(HavePrefix("builder invariant: "+c.want)), c.want)
	}
}

func TestLabelLengthLimits(t *testing.T) {
	g := NewWithT(t)
	name := strings.Repeat("n", 63)
	prefix := strings.Repeat("p.", 126) + "p"
	g.Expect(NewLabelBuilder().WithKey(prefix + "/" + name).WithValue(name).Build()).Error().NotTo(HaveOccurred())
	g.Expect(errorOf(NewLabelBuilder().WithKey(prefix + "p/" + name).Build())).To(MatchError(ContainSubstring("253")))
	g.Expect(errorOf(NewLabelBuilder().WithKey(name + "n").Build())).To(MatchError(ContainSubstring("63")))
	g.Expect(errorOf(NewLabelBuilder().WithValue(name + "n").Build())).To(MatchError(ContainSubstring("63")))
}

func TestDefaultUIDsCountUp(t *testing.T) {
	g := NewWithT(t)
	builder := NewResourceBuilder()
	issued := uidsIssued.Load()
	g.Expect(builder.Build()).To(HaveField("UID", fmt.Sprintf("test-uid-%04d", issued+1)))
	g.Expect(builder.Build()).To(HaveField("UID", fmt.Sprintf("test-uid-%04d", issued+2)))
}

func TestAggregatesBuiltTwiceAreIndependent(t *testing.T) {
	g := NewWithT(t)
	rules := []Rule{{"s", "a", "o"}}
	policies := NewPolicyBuilder().WithRules(rules...)
	domains := NewDomainBuilder().WithProjects(&Project{Slug: "p"})
	projects := NewProjectBuilder()
	policy, _ := policies.Build()
	domain, _ := domains.Build()
	project, _ := projects.Build()

	rules[0].Subject = "x"
	policy.Rules[0].Action = "x"
	domain.ProjectSlugs[0] = "x"
	project.Domain.Slug = "x"

	g.Expect(policies.Build()).To(HaveField("Rules", []Rule{{"s", "a", "o"}}))
	g.Expect(domains.Build()).To(HaveField("ProjectSlugs", []string{"p"}))
	g.Expect(projects.Build()).To(HaveField("Domain.Slug", "test-domain"))
}
