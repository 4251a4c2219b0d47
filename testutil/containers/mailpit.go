//go:build integration

package containers

import (
	"context"
	"encoding/json"
	"net"
	"net/smtp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/testcontainers/testcontainers-go"
)

const (
	mailpitSMTPPort = "1025/tcp"
	mailpitHTTPPort = "8025/tcp"
)

// MailpitFixture is a running mailpit: an SMTP server that keeps every message for the test to read.
type MailpitFixture struct {
	Container   testcontainers.Container
	SMTPAddress string // host:port; it has no TLS, and accepts any login or none
	URL         string // http://host:port, for the API and the web page
}

// Mail is a message that mailpit received.
type Mail struct {
	From    string // the address, without a name
	Subject string
	Text    string
	HTML    string
}

// StartMailpit starts mailpit for this test.
func StartMailpit(t *testing.T) MailpitFixture {
	t.Helper()
	return startForTest(t, mailpitBackend, startMailpit)
}

func startMailpit(ctx context.Context, o *owner) (MailpitFixture, error) {
	ctr, err := o.run(ctx, mailpitBackend,
		testcontainers.WithEnv(map[string]string{
			"MP_SMTP_AUTH_ACCEPT_ANY":     "true",
			"MP_SMTP_AUTH_ALLOW_INSECURE": "true",
			// Both of these would ask the network.
			"MP_SMTP_DISABLE_RDNS":     "true",
			"MP_DISABLE_VERSION_CHECK": "true",
		}),
		o.publish(mailpitSMTPPort, ""),
		o.publish(mailpitHTTPPort, ""),
	)
	if err != nil {
		return MailpitFixture{}, err
	}
	web, err := awaitReady(ctx, ctr, mailpitHTTPPort, probeHTTP("/api/v1/messages"))
	if err != nil {
		return MailpitFixture{}, err
	}
	address, err := awaitReady(ctx, ctr, mailpitSMTPPort, probeSMTP)
	return MailpitFixture{Container: ctr, SMTPAddress: address, URL: "http://" + web}, err
}

func probeSMTP(ctx context.Context, endpoint string) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", endpoint)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	client, err := smtp.NewClient(conn, "mailpit")
	if err != nil {
		return err
	}
	return client.Quit()
}

type mailAddress struct{ Address string }

// mailSummary is an entry of mailpit's list of messages.
type mailSummary struct {
	ID          string
	Read        bool
	To, Cc, Bcc []mailAddress
}

func (s mailSummary) recipients() (addresses []string) {
	for _, recipient := range slices.Concat(s.To, s.Cc, s.Bcc) {
		addresses = append(addresses, strings.ToLower(recipient.Address))
	}
	return addresses
}

// ExpectMail returns the oldest unread message to an address, and marks it as read.
// It fails the test if none arrives within the timeout.
func (m MailpitFixture) ExpectMail(t testing.TB, timeout time.Duration, recipient string) Mail {
	t.Helper()
	deadline := time.Now().Add(timeout)
	for {
		// mailpit keeps 500 messages, and lists the newest first.
		var list struct{ Messages []mailSummary }
		m.get(t, "/api/v1/messages?limit=500", &list)
		var others []string
		for _, summary := range slices.Backward(list.Messages) {
			if summary.Read {
				continue
			}
			if slices.Contains(summary.recipients(), strings.ToLower(recipient)) {
				return m.read(t, summary.ID)
			}
			others = append(others, summary.recipients()...)
		}
		if time.Now().After(deadline) {
			t.Fatalf("no mail for %s within %v; there is unread mail for %q", recipient, timeout, others)
		}
		time.Sleep(probeInterval)
	}
}

func (m MailpitFixture) read(t testing.TB, id string) Mail {
	t.Helper()
	var message struct {
		From                mailAddress
		Subject, Text, HTML string
	}
	m.get(t, "/api/v1/message/"+id, &message)
	return Mail{From: message.From.Address, Subject: message.Subject, Text: message.Text, HTML: message.HTML}
}

func (m MailpitFixture) get(t testing.TB, path string, reply any) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
	defer cancel()
	body, err := httpGet(ctx, m.URL+path, nil)
	if err == nil {
		err = json.Unmarshal(body, reply)
	}
	if err != nil {
		t.Fatalf("ask mailpit: %v", err)
	}
}
