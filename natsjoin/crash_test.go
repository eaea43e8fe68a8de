//go:build unix

package natsjoin_test

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/natsjoin"
)

var fatalPair = []event{bid{fields{"fatal", 1, 1000}}, ask{fields{"fatal", 1, 1000}}}

func init() {
	for _, point := range []string{"before", "during", "after"} {
		children[point] = func() error { return fragileTrader(point, syscall.SIGKILL) }
	}
	children["pause"] = func() error { return fragileTrader("during", syscall.SIGSTOP) }
}

// fragileTrader signals itself at the match of fatalPair: before its handler has
// done anything, between its two results, or at the next arrival.
func fragileTrader(point string, signal syscall.Signal) error {
	js, err := connect(os.Getenv("NATSJOIN_URL"))
	if err != nil {
		return err
	}
	stream, err := natsjoin.Open(context.Background(), js, config(2))
	if err != nil {
		return err
	}
	strike := sync.OnceFunc(func() { _ = syscall.Kill(os.Getpid(), signal) })
	w := trader()
	w.Cases = func(ctx context.Context, p *natsjoin.Partition[event]) []join.Case {
		emit, handled := emitter(ctx, p), false
		cases := market(p.Events, func(s string) error {
			if point == "before" && strings.HasPrefix(s, "buy{{fatal") || point == "during" && strings.HasPrefix(s, "sell{{fatal") {
				strike()
			}
			handled = handled || strings.HasPrefix(s, "sell{{fatal")
			return emit(s)
		})
		return append(cases, join.Watch(func(join.Event) {
			if handled && point == "after" {
				strike()
			}
		}))
	}
	return stream.Run(context.Background(), w)
}

func (r *rig) startChild(name string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(r, err)
	cmd := exec.CommandContext(r.Context(), self)
	cmd.Env, cmd.Stderr = append(os.Environ(), "NATSJOIN_CHILD="+name, "NATSJOIN_URL="+r.url), os.Stderr
	require.NoError(r, cmd.Start())
	r.Cleanup(func() { _ = cmd.Wait() })
	return cmd
}

func TestCrash(t *testing.T) {
	t.Parallel()
	for _, point := range []string{"before", "during", "after"} {
		t.Run(point+" a handler", func(t *testing.T) {
			t.Parallel()
			r := newRig(t, 2)
			child := r.startChild(point)
			r.trade(300)
			require.Positive(t, r.settle())
			r.trade(100)
			r.publish(fatalPair...)
			r.trade(100)
			require.EqualError(t, child.Wait(), "signal: killed")
			r.start(trader())
			r.verify()
		})
	}
}

func TestAPausedOwnerWakesUp(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	child := r.startChild("pause")
	r.trade(300)
	r.settle()
	r.publish(fatalPair...)
	var status syscall.WaitStatus
	_, err := syscall.Wait4(child.Process.Pid, &status, syscall.WUNTRACED, nil)
	require.NoError(t, err)
	require.True(t, status.Stopped())

	stop := r.start(trader())
	r.trade(200)
	r.verify()

	require.NoError(t, child.Process.Signal(syscall.SIGCONT))
	r.awaitShares(1, 1)
	r.trade(200)
	stop()
	r.trade(100)
	r.verify()
}
