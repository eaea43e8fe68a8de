package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// decode returns the text of a log as UTF-8. It may be compressed, as rotated logs
// are, and in UTF-16, as Windows saves them.
func decode(in io.Reader) (*bufio.Reader, error) {
	r := bufio.NewReader(in)
	if head, _ := r.Peek(2); string(head) == "\x1f\x8b" { // an error comes again below
		z, err := gzip.NewReader(r)
		if err != nil {
			return nil, gzipError(err)
		}
		r = bufio.NewReader(gzipReader{z})
	}
	head, err := r.Peek(4)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case string(head) == "\xff\xfe\x00\x00", string(head) == "\x00\x00\xfe\xff":
		return nil, errors.New("encoded as UTF-32; convert it to UTF-8 with iconv")
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return bufio.NewReader(&utf16Reader{in: r, order: binary.LittleEndian}), nil
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return bufio.NewReader(&utf16Reader{in: r, order: binary.BigEndian}), nil
	case len(head) >= 2 && bytes.Count(head[:2], []byte{0}) == 1:
		return nil, errors.New("encoded as UTF-16 with no byte-order mark; convert it to UTF-8 with iconv")
	}
	return r, nil
}

type gzipReader struct{ io.Reader }

func (z gzipReader) Read(p []byte) (int, error) {
	n, err := z.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error { return fmt.Errorf("the gzip data is damaged or cut short: %w", err) }

// A utf16Reader turns UTF-16 into UTF-8, a line at a time.
type utf16Reader struct {
	in    io.Reader
	order binary.ByteOrder
	line  []byte
	err   error // what follows line
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	if len(u.line) == 0 && u.err == nil {
		u.fill()
	}
	if len(u.line) == 0 {
		return 0, u.err
	}
	n := copy(p, u.line)
	u.line = u.line[n:]
	return n, nil
}

func (u *utf16Reader) fill() {
	var units []uint16
	for unit := make([]byte, 2); len(units) == 0 || units[len(units)-1] != '\n'; {
		if _, u.err = io.ReadFull(u.in, unit); u.err != nil {
			break
		}
		units = append(units, u.order.Uint16(unit))
	}
	if errors.Is(u.err, io.ErrUnexpectedEOF) {
		u.err = errors.New("the UTF-16 text ends in the middle of a character")
	}
	for _, r := range utf16.Decode(units) {
		u.line = utf8.AppendRune(u.line, r)
	}
}
