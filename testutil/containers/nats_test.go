//go:build integration

package containers

import (
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	. "github.com/onsi/gomega"
)

func TestNATSPublishAndConsume(t *testing.T) {
	g := NewWithT(t)
	ctx := t.Context()
	conn, err := nats.Connect(StartNATS(t).URL)
	g.Expect(err).NotTo(HaveOccurred())
	defer conn.Close()
	js, err := jetstream.New(conn)
	g.Expect(err).NotTo(HaveOccurred())

	stream, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: "orders", Subjects: []string{"orders.*"}})
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(js.Publish(ctx, "orders.new", []byte("two teas"))).To(HaveField("Stream", "orders"))

	consumer, err := stream.CreateConsumer(ctx, jetstream.ConsumerConfig{})
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(consumer.Next()).To(HaveField("Data()", []byte("two teas")))
}
