package benchmarks

import (
	"errors"
	"log/slog"
	"testing"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/bench/savina"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// proto is a savina.Runtime with Proto.Actor's default mailbox and dispatcher.
type proto struct {
	system *actor.ActorSystem
	pids   []*actor.PID
}

func newProto() *proto {
	quiet := func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }
	return &proto{system: actor.NewActorSystem(actor.WithLoggerFactory(quiet))}
}

func (p *proto) Spawn(b savina.Behaviour) savina.Ref {
	root := p.system.Root
	pid := root.Spawn(actor.PropsFromFunc(func(c actor.Context) {
		switch m := c.Message().(type) {
		case *actor.Started, *actor.Stopping, *actor.Stopped:
		default:
			b.Receive(m)
		}
	}))
	p.pids = append(p.pids, pid)
	return func(m any) { root.Send(pid, m) }
}

func (p *proto) Stop() (err error) {
	for _, pid := range p.pids {
		err = errors.Join(err, p.system.Root.PoisonFuture(pid).Wait())
	}
	p.system.Shutdown()
	return err
}

var programs = savina.Programs[:5]

func TestSavina(t *testing.T) {
	for _, p := range programs {
		require.NoError(t, savina.Play(p.Run, newProto(), 3001), p.Name)
	}
}

// BenchmarkSavina adds to the benchmark of that name in actorkit.
func BenchmarkSavina(b *testing.B) {
	for _, p := range programs {
		b.Run("program="+p.Name+"/impl=protoactor", func(b *testing.B) {
			b.ReportAllocs()
			require.NoError(b, savina.Play(p.Run, newProto(), b.N))
		})
	}
}
