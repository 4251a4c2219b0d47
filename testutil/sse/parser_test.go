package sse

import (
	"errors"
	"flag"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	. "github.com/onsi/gomega"
	"go.uber.org/goleak"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// A fixed seed keeps runs repeatable; -rapid.seed on the command line still wins.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("os/signal.NotifyContext.func1"))
}

func parseAll(in io.Reader, limit int) ([]frame, error) {
	var frames []frame
	for p := newParser(in, limit); ; {
		f, err := p.next()
		if err != nil {
			return frames, err
		}
		frames = append(frames, f)
	}
}

func message(id, data string) frame { return frame{id: id, event: "message", data: []byte(data)} }

func TestParser(t *testing.T) {
	const limit = 16
	full := strings.Repeat("x", limit)
	for name, c := range map[string]struct {
		stream string
		want   []frame
		end    error
	}{
		"all fields": {
			"id: 1\nevent: e\ndata: d\nsignature: s\n\n",
			[]frame{{"1", "e", "s", []byte("d")}},
			io.EOF,
		},
		"CRLF":                   {"data: a\r\ndata: b\r\n\r\n", []frame{message("", "a\nb")}, io.EOF},
		"CR":                     {"data: a\rdata: b\r\r", []frame{message("", "a\nb")}, io.EOF},
		"LF then CR is two ends": {"data: a\n\rdata: b\r\n\n", []frame{message("", "a"), message("", "b")}, io.EOF},
		"BOM":                    {"\ufeffdata: a\n\n", []frame{message("", "a")}, io.EOF},
		"only the first BOM":     {"\ufeff\ufeffdata: a\n\n\ufeffdata: b\n\n", nil, io.EOF},
		"comments":               {":hi\ndata: a\n: data: b\n\n:bye", []frame{message("", "a")}, io.EOF},
		"one optional space":     {"data:a\ndata:  b \n\n", []frame{message("", "a\n b ")}, io.EOF},
		"colon in the value":     {"data: a: b\n\n", []frame{message("", "a: b")}, io.EOF},
		"field without a colon":  {"data\n\ndata\ndata\n\n", []frame{message("", ""), message("", "\n")}, io.EOF},
		"unknown fields":         {"retry: 5\nData: x\ndata : y\ndata: a\n\n", []frame{message("", "a")}, io.EOF},
		"no data, no event":      {"event: e\nsignature: s\nid: 7\n\ndata: a\n\n", []frame{message("7", "a")}, io.EOF},
		"only the id carries over": {
			"id: 1\nevent: e\nsignature: s\ndata: a\n\ndata: b\n\nid\ndata: c\n\n",
			[]frame{{"1", "e", "s", []byte("a")}, message("1", "b"), message("", "c")},
			io.EOF,
		},
		"id with NUL":            {"id: 1\nid: 2\x00\ndata: a\n\n", []frame{message("1", "a")}, io.EOF},
		"invalid UTF-8":          {"data: \xff\n\n", []frame{message("", "\xff")}, io.EOF},
		"no final blank line":    {"data: a\n\ndata: b\n", []frame{message("", "a")}, errTruncated},
		"ends after an id":       {"data: a\n\nid: 2\n", []frame{message("", "a")}, errTruncated},
		"ends after a type":      {"event: e\n:ping\n", nil, errTruncated},
		"ends after a signature": {"signature: s\r", nil, errTruncated},
		"ends between events":    {"id: 1\n\nretry: 5\n", nil, io.EOF},
		"ends inside a line":     {"dat", nil, errTruncated},
		"at the limit": {
			"\ufeffdata: " + full + "\n\ndata: " + full + "\n\n",
			[]frame{message("", full), message("", full)},
			io.EOF,
		},
		"over the limit":       {"data: " + full + "x\n\n", nil, ErrEventTooLarge},
		"over it by a newline": {"data: " + full + "\ndata\n\n", nil, ErrEventTooLarge},
		"endless line":         {":" + full + full, nil, ErrEventTooLarge},
		"many keep-alives":     {strings.Repeat(":ping\n", limit) + "data: a\n\n", []frame{message("", "a")}, io.EOF},
	} {
		t.Run(name, func(t *testing.T) {
			g := NewWithT(t)
			for _, in := range []io.Reader{strings.NewReader(c.stream), iotest.OneByteReader(strings.NewReader(c.stream))} {
				frames, err := parseAll(in, limit)
				g.Expect(frames).To(Equal(c.want))
				g.Expect(err).To(MatchError(c.end))
			}
		})
	}
}

func TestParserDoesNotReadPastAnEventEndedByCR(t *testing.T) {
	in := io.MultiReader(strings.NewReader("data: a\r\r"), readerFunc(func([]byte) (int, error) {
		t.Error("the parser asked for more, which would block on a live stream")
		return 0, io.EOF
	}))
	NewWithT(t).Expect(newParser(in, MaxEventSize).next()).To(Equal(message("", "a")))
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestParserRecoversWhatWasWritten(t *testing.T) {
	text := rapid.StringMatching(`[^\r\n\x00]{0,12}`)
	rapid.Check(t, func(t *rapid.T) {
		stream := rapid.SampledFrom([]string{"", byteOrderMark}).Draw(t, "start")
		writeLine := func(line string) {
			ending := rapid.SampledFrom([]string{"\n", "\r", "\r\n"}).Draw(t, "ending")
			stream += line
			if strings.HasSuffix(stream, "\r") && ending == "\n" {
				ending = "\r" // a lone LF would join the CR before it
			}
			stream += ending
		}
		writeField := func(name, value string) {
			if rapid.Bool().Draw(t, "comment") {
				writeLine(":" + text.Draw(t, "comment text"))
			}
			if strings.HasPrefix(value, " ") || rapid.Bool().Draw(t, "space") {
				value = " " + value
			}
			writeLine(name + ":" + value)
		}

		var want []frame
		for range rapid.IntRange(0, 4).Draw(t, "events") {
			lines := rapid.SliceOfN(text, 1, 3).Draw(t, "data")
			f := frame{
				id:        text.Draw(t, "id"),
				event:     "e" + text.Draw(t, "event"),
				signature: text.Draw(t, "signature"),
				data:      []byte(strings.Join(lines, "\n")),
			}
			writeField("signature", f.signature)
			writeField("id", f.id)
			for _, line := range lines {
				writeField("data", line)
			}
			writeField("event", f.event)
			writeLine("")
			want = append(want, f)
		}

		in := strings.NewReader(stream)
		chunk := rapid.IntRange(1, 40).Draw(t, "chunk size")
		got, err := parseAll(readerFunc(func(p []byte) (int, error) { return in.Read(p[:min(chunk, len(p))]) }), MaxEventSize)
		g := NewWithT(t)
		g.Expect(got).To(Equal(want))
		g.Expect(err).To(MatchError(io.EOF))
	})
}

// FuzzParser checks that neither line endings nor the size of reads change the result.
func FuzzParser(f *testing.F) {
	f.Add("id: 1\r\nevent: e\rdata: a\ndata\r\nsignature: s\n\r")
	f.Add("\ufeff: comment\n\ndata:" + strings.Repeat("x", 70) + "\n\n")
	f.Add("data: cut")
	f.Fuzz(func(t *testing.T, stream string) {
		const limit = 64
		withLF := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(stream)
		want, wantErr := parseAll(strings.NewReader(withLF), limit)
		got, err := parseAll(iotest.OneByteReader(strings.NewReader(stream)), limit)

		g := NewWithT(t)
		g.Expect(got).To(Equal(want))
		g.Expect(errors.Is(err, wantErr)).To(BeTrue(), "ended with %v, not %v", err, wantErr)
		for _, event := range got {
			g.Expect(len(event.data)).To(BeNumerically("<=", limit))
		}
	})
}
