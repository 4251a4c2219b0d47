package matchers

import (
	"context"
	"fmt"
	"time"

	"github.com/onsi/gomega"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/plextest/plextest/testutil/sse"
)

// printing stands in for gomega.NewWithT(t), since an example has no t.
func printing() gomega.Gomega {
	return gomega.NewGomega(func(message string, _ ...int) { fmt.Println(message) })
}

func ExampleBeReady() {
	conditions := []metav1.Condition{{Type: "Ready", Status: metav1.ConditionFalse, Reason: "Creating"}}
	printing().Expect(conditions).To(BeReady())
	// Output:
	// Expected Ready=True among the conditions:
	//   Ready=False (Creating)
}

func ExampleHaveCondition() {
	conditions := []metav1.Condition{{Type: "Synced", Status: metav1.ConditionFalse}}
	printing().Expect(conditions).To(HaveCondition("Synced", "True"))
	// Output:
	// Expected the conditions to include {Synced, True} (- observed, + expected):
	// - {Synced, False}
	// + {Synced, True}
}

func ExampleEventuallyEmit() {
	server := sse.NewServer()
	defer server.Close()
	capture, err := sse.NewCapture(context.Background(), server.URL, server.PublicKey)
	if err != nil {
		panic(err)
	}
	defer func() { _ = capture.Close() }()

	_ = server.Send(sse.Envelope{Event: "created"})
	_ = server.Send(sse.Envelope{Event: "ready"})

	fmt.Println(EventuallyEmit(capture, WithGomega(printing())).Should(gomega.HaveField("Event", "ready")))
	// Output: true
}

func ExampleEmit() {
	server := sse.NewServer()
	defer server.Close()
	capture, err := sse.NewCapture(context.Background(), server.URL, server.PublicKey)
	if err != nil {
		panic(err)
	}
	defer func() { _ = capture.Close() }()

	_ = server.Send(sse.Envelope{Event: "ready"})

	g := printing()
	fmt.Println(g.Expect(capture).To(Emit(gomega.HaveField("Event", "ready"))))
	fmt.Println(g.Expect(capture).To(NeverEmit(gomega.HaveField("Event", "deleted"), WithTimeout(50*time.Millisecond))))
	// Output:
	// true
	// true
}
