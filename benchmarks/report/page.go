package main

import (
	"fmt"
	"regexp"
	"strings"
)

var marked = regexp.MustCompile(`(?s)<!-- report:(\w+) -->.*?<!-- /report -->`)

// fill rewrites each marked part of a page, and leaves the rest as it is.
func fill(page []byte, r *results) (filled []byte, err error) {
	filled = marked.ReplaceAllFunc(page, func(old []byte) []byte {
		name := string(marked.FindSubmatch(old)[1])
		section, t := sections[name], new(table)
		if section == nil {
			err = fmt.Errorf("there is no section %q", name)
			return old
		}
		section(t, r)
		return fmt.Appendf(nil, "<!-- report:%s -->\n\n%s\n<!-- /report -->", name, t)
	})
	return filled, err
}

// A table is Markdown. Its first row is the heading.
type table struct{ strings.Builder }

func (t *table) row(cells ...string) {
	first := t.Len() == 0
	fmt.Fprintf(t, "| %s |\n", strings.Join(cells, " | "))
	if first {
		fmt.Fprintf(t, "|---|%s\n", strings.Repeat("--:|", len(cells)-1))
	}
}
