package budget

import "testing"

func TestPaceHearsOfAllWorkAndCanStopIt(t *testing.T) {
	var told, calls uint64
	b := New(Terms{PerTick: 3, Interval: 100, Pace: func(ticks uint64) bool {
		told, calls = told+ticks, calls+1
		return calls < 10
	}})
	why := Run(func() {
		for range 10_000 {
			b.Spend(2)
			b.Refund(1)
		}
	})
	// The last Spend did not return, so it was not refunded.
	if why != Stopped || told != 1000/3 || b.Spent != 501 {
		t.Errorf("ending %d after %d units, with %d ticks told", why, b.Spent, told)
	}
}

func TestRunStopsWhenCreditAndRewardsAreSpent(t *testing.T) {
	credits := []uint64{10, 20, 0}
	b := New(Terms{PerTick: 2, Interval: 1000, Credit: func() (ticks uint64) {
		ticks, credits = credits[0], credits[1:]
		return ticks
	}})
	b.Earnable = 7
	why := Run(func() {
		for range 10_000 {
			b.Spend(1)
			b.Reward(2)
		}
	})
	if why != Stopped || b.Spent != 2*30+7 {
		t.Errorf("ending %d after %d units", why, b.Spent)
	}
}

func TestRunRecoversOnlyEndings(t *testing.T) {
	if got := [2]Ending{Run(func() {}), Run(func() { End(Refuted) })}; got != [2]Ending{Finished, Refuted} {
		t.Errorf("got the endings %v", got)
	}
	defer func() {
		if cause := recover(); cause != "a bug" {
			t.Errorf("recovered %v", cause)
		}
	}()
	Run(func() { panic("a bug") })
}
