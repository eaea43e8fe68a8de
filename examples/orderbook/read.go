package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const most = 1_000_000_000 // for a price or a quantity, so that sums fit

// read sends the messages of a CSV file. An ioc order is one that is cancelled next.
func read(ctx context.Context, in io.Reader, out chan<- message) error {
	rows, columns, err := open(in)
	if err != nil {
		return err
	}
	for {
		fields, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if strings.TrimSpace(strings.Join(fields, "")) == "" {
			continue
		}
		line, _ := rows.FieldPos(0)
		r := row{columns: columns, fields: fields}
		messages := r.messages(line)
		if r.err != nil {
			return fmt.Errorf("line %d: %w", line, r.err)
		}
		for _, m := range messages {
			select {
			case out <- m:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
}

// open reads the header, and takes the separator from it.
func open(in io.Reader) (rows *csv.Reader, columns []string, err error) {
	text := bufio.NewReader(in)
	start, _ := text.Peek(256) // Read reports its error
	switch {
	case bytes.HasPrefix(start, []byte("\xef\xbb\xbf")):
		_, _ = text.Discard(3)
	case bytes.IndexByte(start, 0) >= 0:
		return nil, nil, errors.New("it is not UTF-8 text; if it is UTF-16 or compressed, convert it first")
	}
	rows = csv.NewReader(text)
	if bytes.ContainsRune(start, '\r') && !bytes.ContainsRune(start, '\n') {
		rows = csv.NewReader(returnsToNewlines{text})
	}
	if i := bytes.IndexAny(start, ",;\t"); i >= 0 {
		rows.Comma = rune(start[i])
	}
	rows.FieldsPerRecord, rows.TrimLeadingSpace = -1, rows.Comma != '\t'
	columns, err = rows.Read()
	if errors.Is(err, io.EOF) {
		return nil, nil, errors.New("it is empty, with not even a header")
	} else if err != nil {
		return nil, nil, err
	}
	for i, name := range columns {
		columns[i] = strings.ToLower(strings.TrimSpace(name))
	}
	for _, name := range []string{"type", "side", "ioc", "id", "price", "qty"} {
		line, _ := rows.FieldPos(0)
		if i := slices.Index(columns, name); i < 0 || slices.Contains(columns[i+1:], name) {
			return nil, nil, fmt.Errorf("line %d: the header must name the column %q once", line, name)
		}
	}
	return rows, columns, nil
}

// returnsToNewlines reads a file whose lines end in a carriage return alone.
type returnsToNewlines struct{ io.Reader }

func (r returnsToNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	copy(p, bytes.ReplaceAll(p[:n], []byte("\r"), []byte("\n")))
	return n, err
}

// A row keeps the first mistake that is found in it.
type row struct {
	columns, fields []string
	err             error
}

func (r *row) messages(line int) []message {
	if len(r.fields) != len(r.columns) {
		r.err = fmt.Errorf("it has %d fields, and the header %d", len(r.fields), len(r.columns))
		return nil
	}
	kind, o := r.number("type", 0, 2), order{id: strconv.FormatInt(r.number("id", 0, 1<<63-1), 10), line: line}
	if kind == 1 {
		return []message{cancel{o}}
	}
	o.buy, o.price, o.qty = r.number("side", 0, 1) == 0, r.number("price", -most, most), r.number("qty", 1, most)
	messages := []message{place{o}}
	if kind == 2 {
		messages[0] = replace{o}
	}
	if r.number("ioc", 0, 1) == 1 {
		messages = append(messages, cancel{o})
	}
	return messages
}

func (r *row) number(column string, lowest, highest int64) int64 {
	text := strings.TrimSpace(r.fields[slices.Index(r.columns, column)])
	n, err := strconv.ParseInt(text, 10, 64)
	if r.err == nil && (err != nil || n < lowest || n > highest) {
		r.err = fmt.Errorf("%s must be a whole number from %d to %d, not %.40q", column, lowest, highest, text)
	}
	return n
}
