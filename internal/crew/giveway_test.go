package crew

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// passed returns how many chances a backoff lets pass before it tries again.
func passed(b *backoff) (n int) {
	for !b.isWorthTrying() {
		n++
	}
	return n
}

func TestABackoffTriesEverLessOftenUntilThatPays(t *testing.T) {
	var b backoff
	var gaps []int
	for _, hasPaid := range []bool{true, false, false, false, false, false, false, true, false} {
		b.record(hasPaid)
		gaps = append(gaps, passed(&b))
	}
	assert.Equal(t, []int{0, 3, 15, 63, 255, 1023, 1023, 0, 3}, gaps)
}

type blockedJob chan struct{}

func (j blockedJob) Team() int32 { return 0 }

func (j blockedJob) Make() error {
	<-j
	return nil
}

func TestGivingWayToAJobThatBlocksReturnsAndIsNotTriedAgainAtOnce(t *testing.T) {
	var c Crew[blockedJob]
	c.Open(func() {})
	job := make(blockedJob)
	c.Start(job)
	c.GiveWay()
	assert.Equal(t, 1, c.Running(0))
	assert.Positive(t, passed(&c.givingWay))
	close(job)
	assert.Empty(t, c.Close().Errors)
}
