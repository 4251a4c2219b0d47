package protocol

import (
	"bytes"
	"unicode/utf8"
)

// longestLine bounds the memory for a line. A longer one is passed on in pieces.
const longestLine = 64 << 10

// scanner splits a binary's output into frames and text.
type scanner struct {
	// escapes says that the binary marks errors and escapes marks.
	escapes bool
	// frame returns false for a frame that cannot be real, which is then text.
	frame func(f frame, line []byte) bool
	// text receives a line or a piece of one; logged says that it is from t.Log
	// or the like.
	text func(piece []byte, logged bool)

	pending []byte
	midLine bool
	logged  bool
}

func (s *scanner) write(data []byte) {
	for len(data) > 0 {
		end := bytes.IndexByte(data, '\n') + 1
		if end > 0 && len(s.pending) == 0 {
			s.line(data[:end])
			data = data[end:]
			continue
		}
		if end == 0 {
			end = len(data)
		}
		s.pending = append(s.pending, data[:end]...)
		data = data[end:]
		if s.pending[len(s.pending)-1] == '\n' {
			s.line(s.pending)
			s.pending = s.pending[:0]
		} else if len(s.pending) > longestLine {
			s.spill()
		}
	}
}

// spill passes on the start of a long line, holding back what may yet become a
// frame or a whole character.
func (s *scanner) spill() {
	cut := len(s.pending) - 1
	if mark := bytes.LastIndexByte(s.pending, markFrame); mark >= len(s.pending)-longestLine/2 {
		cut = mark
	}
	for back := 0; back < utf8.UTFMax && (!utf8.RuneStart(s.pending[cut]) || s.pending[cut-1] == markEscape); back++ {
		cut--
	}
	s.classify(s.pending)
	s.pass(s.pending[:cut])
	s.pending = s.pending[:copy(s.pending, s.pending[cut:])]
	s.midLine = true
}

func (s *scanner) close() {
	if len(s.pending) > 0 {
		s.classify(s.pending)
		s.pass(s.pending)
		s.pending = nil
	}
}

func (s *scanner) line(line []byte) {
	s.classify(line)
	s.midLine = false
	// A frame can follow output that had no newline. A logged message always has
	// one, so a mark inside it is only something that the test logged.
	mark := bytes.LastIndexByte(line, markFrame)
	escaped := s.escapes && mark > 0 && line[mark-1] == markEscape && bytes.Contains(line, indent)
	if mark < 0 || s.logged || escaped {
		s.pass(line)
		return
	}
	f, isFrame := parseFrame(line[mark+1:])
	s.pass(line[:mark])
	if !isFrame && mark > 0 {
		s.pass(line[mark:])
	} else if !isFrame || !s.frame(f, line[mark+1:]) {
		s.pass(line[mark+1:])
	}
}

var indent = []byte("    ")

// classify notes whether a new line starts or continues a logged message.
func (s *scanner) classify(line []byte) {
	if s.midLine {
		return
	}
	if line[0] == markErrorStart {
		line = line[1:]
	}
	rest, indented := bytes.CutPrefix(line, indent)
	if !indented {
		s.logged = false
	} else if _, _, _, located := cutLocation(rest); located {
		s.logged = true
	} else {
		s.logged = s.logged && bytes.HasPrefix(rest, indent)
	}
}

// cutLocation reads the "file.go:12: " that starts a logged message.
func cutLocation(line []byte) (file []byte, number int, message []byte, found bool) {
	line = bytes.TrimLeft(line, " \x0f")
	at := bytes.Index(line[:min(len(line), 1024)], []byte(".go:"))
	if at <= 0 || bytes.IndexByte(line[:at], markFrame) >= 0 {
		return nil, 0, nil, false
	}
	file = line[:at+3]
	rest := line[at+4:]
	for len(rest) > 0 && rest[0] >= '0' && rest[0] <= '9' {
		number = number*10 + int(rest[0]-'0')
		rest = rest[1:]
	}
	message, found = bytes.CutPrefix(rest, []byte(":"))
	return file, number, bytes.TrimSpace(message), found && number > 0
}

func (s *scanner) pass(piece []byte) {
	if s.escapes && (bytes.IndexByte(piece, markEscape) >= 0 ||
		bytes.IndexByte(piece, markErrorStart) >= 0 || bytes.IndexByte(piece, markErrorEnd) >= 0) {
		piece = unescape(piece)
	}
	if len(piece) > 0 {
		s.text(piece, s.logged)
	}
}

// unescape keeps an escape byte that no mark follows: it starts a colour code
// that the test printed directly.
func unescape(piece []byte) []byte {
	plain := make([]byte, 0, len(piece))
	for i := 0; i < len(piece); i++ {
		switch c := piece[i]; {
		case c == markErrorStart || c == markErrorEnd:
		case c == markEscape && i+1 < len(piece) &&
			bytes.IndexByte([]byte{markFrame, markErrorStart, markErrorEnd, markEscape}, piece[i+1]) >= 0:
			i++
			plain = append(plain, piece[i])
		default:
			plain = append(plain, c)
		}
	}
	return plain
}
