package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// Order 2 keeps its place after a partial fill, 1 loses it by being replaced, the rest
// of 6 does not meet 7, and 7 is cancelled before 9 comes.
func TestTheSmallFlow(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), nil, nil, &out))
	require.Equal(t, `4 buys 4 from 2 at 100
5 buys 6 from 2 at 100
5 buys 2 from 3 at 100
6 buys 8 from 3 at 100
6 buys 5 from 1 at 100
9 buys 1 from 10 at 99
8 buys 1 from 10 at 98
trades=7 volume=27
`, out.String())
}

func TestOtherForms(t *testing.T) {
	for _, text := range []string{
		"\ufeffQty, Price, ID, IOC, Side, Type\r\n5, 9, 1, 0, 0, 0\r\n\r\n3, 9, 2, 0, 1, 0\r\n,,,,,",
		"type,side,ioc,id,price,qty\r0,0,0,1,9,5\r0,1,0,2,9,3\r",
		"type;side;ioc;id;price;qty;note\n0;0;0;1;9;5;\n2;1;0;7;9;1;never rested\n\"0\";1;0;2;9;3;",
	} {
		var out strings.Builder
		require.NoError(t, run(t.Context(), []string{"-"}, strings.NewReader(text), &out))
		require.Equal(t, "1 buys 3 from 2 at 9\ntrades=1 volume=3\n", out.String())
	}
}

func TestBadInput(t *testing.T) {
	const header = "type,side,ioc,id,price,qty\n"
	for text, want := range map[string]string{
		"":                                  "it is empty",
		"\xff\xfet\x00":                     "not UTF-8",
		"type,side\n":                       `line 1: the header must name the column "ioc"`,
		header + "\n0,0,0,1,9":              "line 3: it has 5 fields, and the header 6",
		header + "3,0,0,1,9,5":              `line 2: type must be a whole number from 0 to 2, not "3"`,
		header + "0,0,0,1,9.5,5":            "line 2: price must be",
		header + "0,0,0,1,9,0":              "line 2: qty must be",
		header + "0,0,0,1,9,5\"":            "line 2",
		header + "0,0,0,1,9,5\n0,1,0,1,9,5": "line 3: the order of line 2 has id 1 too",
	} {
		require.ErrorContains(t, run(t.Context(), []string{"-"}, strings.NewReader(text), new(strings.Builder)), want)
	}
	require.ErrorContains(t, run(t.Context(), []string{"a", "b"}, nil, nil), "at most one FILE")
}
