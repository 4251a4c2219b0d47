//go:build integration

package containers

import (
	"net/smtp"
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func TestMailpitHandsOutEachMailOnce(t *testing.T) {
	g := NewWithT(t)
	mailpit := StartMailpit(t)
	send := func(auth smtp.Auth, to, code string) {
		text := "From: Shop <shop@example.com>\r\nTo: " + to + "\r\nSubject: Your code\r\n\r\n" + code + "\r\n"
		g.Expect(smtp.SendMail(mailpit.SMTPAddress, auth, "shop@example.com", []string{to}, []byte(text))).To(Succeed())
	}
	send(nil, "joann@example.com", "111")
	send(nil, "ann@example.com", "222")
	g.Expect(mailpit.ExpectMail(t, time.Minute, "Ann@example.com")).
		To(Equal(Mail{From: "shop@example.com", Subject: "Your code", Text: "222\r\n"}))
	g.Expect(spy.Run(t, func(t *spy.T) { mailpit.ExpectMail(t, 0, "ann@example.com") })).
		To(failWith("no mail for ann@example.com", `unread mail for ["joann@example.com"]`))

	send(anyLogin{}, "ann@example.com", "333")
	g.Expect(mailpit.ExpectMail(t, time.Minute, "ann@example.com").Text).To(HavePrefix("333"))
}

// anyLogin is smtp.PlainAuth without its refusal to talk to a remote engine in the clear.
type anyLogin struct{}

func (anyLogin) Start(*smtp.ServerInfo) (string, []byte, error) {
	return "PLAIN", []byte("\x00any\x00password"), nil
}

func (anyLogin) Next([]byte, bool) ([]byte, error) { return nil, nil }
