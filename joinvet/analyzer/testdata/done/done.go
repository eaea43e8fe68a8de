package done

import (
	"context"

	"github.com/joinery/joinery/join"
)

type job struct{}

func (job) Done() <-chan struct{} { return nil }

func f(ctx context.Context, fn func(struct{}) error, j job) []join.Case {
	ch := ctx.Done()
	named := join.From[struct{}](ch).Named("stop") // want "never fires: use join.Signal"
	return []join.Case{
		join.On(join.From(ctx.Done())).Do(fn), // want "never fires"
		join.On(named).Do(fn),
		join.On(join.Signal(ctx.Done())).Do(fn),
		join.On(join.From(j.Done())).Do(fn),
		join.From(ctx.Done()).Closed(func() error { return join.Stop }),
	}
}
