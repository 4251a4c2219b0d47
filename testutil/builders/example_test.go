package builders

import (
	"errors"
	"fmt"
)

func ExampleNewDomainBuilder() {
	project, _ := NewProjectBuilder().WithSlug("checkout").Build()
	domain, err := NewDomainBuilder().WithSlug("shop").WithProjects(&project).Build()
	fmt.Println(domain.Slug, domain.ProjectSlugs, err)

	_, err = NewDomainBuilder().WithSlug("Shop").Build()
	fmt.Println(err)
	// Output:
	// shop [checkout] <nil>
	// builder invariant: Slug must match ^[a-z][a-z0-9-]*$, got "Shop"
}

func ExampleNewCredentialBuilder() {
	credential, _ := NewCredentialBuilder().WithName("deploy").WithSecretRef("kv/deploy").Build()
	fmt.Println(credential)
	// Output: Credential{Cloud:<nil> Name:deploy Kind:api-key SecretRef:[REDACTED]}
}

func ExampleBuilder() {
	type order struct{ Quantity int }
	orders := New(order{}).
		WithDefaults(func(o *order) { o.Quantity = 1 }).
		WithInvariants(func(o *order) error {
			if o.Quantity < 1 {
				return errors.New("an order needs a quantity")
			}
			return nil
		})

	fmt.Println(orders.Build())
	fmt.Println(orders.Mutate(func(o *order) { o.Quantity = 0 }).Build())
	// Output:
	// {1} <nil>
	// {0} an order needs a quantity
}

func ExampleCredential_Embeddable() {
	type account struct {
		EmbeddableCredential
		Owner string
	}
	credential, _ := NewCredentialBuilder().Build()
	a := account{credential.Embeddable(), "finance"}

	fmt.Println(a.Owner, a.SecretRef, string(a.SecretRef))
	// Output: finance [REDACTED] test-secret-ref
}
