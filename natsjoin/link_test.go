package natsjoin_test

import (
	"bytes"
	"io"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// A link stands between clients and the servers of a test, and can fail.
type link struct {
	listener net.Listener
	servers  []string

	mu      sync.Mutex
	conns   []net.Conn
	down    bool
	deaf    bool   // the servers' answers are lost
	trigger []byte // cuts the link, instead of being sent
	sprung  chan struct{}
}

func newLink(t testing.TB, url string) *link {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	l := &link{listener: listener, servers: strings.Split(strings.ReplaceAll(url, "nats://", ""), ",")}
	var wg sync.WaitGroup
	wg.Go(func() {
		for turn := 0; ; turn++ {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := new(net.Dialer).DialContext(t.Context(), "tcp", l.servers[turn%len(l.servers)])
			if err != nil {
				_ = client.Close()
				continue
			}
			l.change(func() { l.conns = append(l.conns, client, server) })
			wg.Go(func() { l.pass(server, client, true) })
			wg.Go(func() { l.pass(client, server, false) })
		}
	})
	t.Cleanup(func() { _ = listener.Close(); l.cut(); wg.Wait() })
	return l
}

func (l *link) url() string { return "nats://" + l.listener.Addr().String() }

func (l *link) pass(to io.WriteCloser, from io.Reader, up bool) {
	defer func() { _ = to.Close() }()
	for buf := make([]byte, 1<<16); ; {
		n, err := from.Read(buf)
		if err != nil {
			return
		}
		lost := false
		l.change(func() {
			if up && l.trigger != nil && bytes.Contains(buf[:n], l.trigger) {
				l.trigger, l.down = nil, true
				close(l.sprung)
			}
			lost = l.down || l.deaf && !up
		})
		if !lost {
			_, _ = to.Write(buf[:n])
		}
	}
}

func (l *link) change(f func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if f(); !l.down {
		return
	}
	for _, c := range l.conns {
		_ = c.Close()
	}
	l.conns = nil
}

func (l *link) cut()    { l.change(func() { l.down = true }) }
func (l *link) deafen() { l.change(func() { l.deaf = true }) }
func (l *link) mend()   { l.change(func() { l.down, l.deaf = false, false }) }

// cutAt returns a channel that closes when a client has tried to send some text.
func (l *link) cutAt(text string) <-chan struct{} {
	sprung := make(chan struct{})
	l.change(func() { l.trigger, l.sprung = []byte(text), sprung })
	return sprung
}
