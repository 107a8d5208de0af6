package solve

import (
	"math"
	"math/rand/v2"
	"slices"
)

// resamples is enough for an interval's ends to settle to about two digits.
const resamples = 10000

// estimate is a figure with its 95% interval.
type estimate struct{ value, low, high float64 }

// cost is a run's share of PAR-2: its time if it solved the instance, and
// twice the limit if not.
func cost(solved bool, seconds, limit float64) float64 {
	if solved {
		return seconds
	}
	return 2 * limit
}

// par2 is the mean cost over the instances.
func par2(costs []float64) estimate {
	return bootstrap(len(costs), func(sample []int) float64 {
		return sum(costs, sample) / float64(len(sample))
	})
}

// ratio compares two configurations' PAR-2. Both are resampled on the same
// instances, so that an instance's own difficulty cancels out.
func ratio(costs, base []float64) estimate {
	return bootstrap(len(costs), func(sample []int) float64 {
		return sum(costs, sample) / sum(base, sample)
	})
}

// meanRatio is the geometric mean of the instances' own ratios, in which a quick
// instance counts as much as a slow one.
func meanRatio(times, base []float64) estimate {
	logs := make([]float64, len(times))
	for i := range logs {
		logs[i] = math.Log(times[i] / base[i])
	}
	return bootstrap(len(logs), func(sample []int) float64 {
		return math.Exp(sum(logs, sample) / float64(len(sample)))
	})
}

// bootstrap gives a figure of n instances, with the middle 95% of its values
// on samples drawn from them with replacement. The seed is fixed, so the same
// results always give the same report.
func bootstrap(n int, figure func(sample []int) float64) estimate {
	sample := make([]int, n)
	for i := range sample {
		sample[i] = i
	}
	value := figure(sample)
	random := rand.New(rand.NewPCG(1, 2))
	values := make([]float64, resamples)
	for r := range values {
		for i := range sample {
			sample[i] = random.IntN(n)
		}
		values[r] = figure(sample)
	}
	slices.Sort(values)
	const tail = resamples / 40
	return estimate{value, values[tail], values[resamples-1-tail]}
}

func sum(values []float64, at []int) (total float64) {
	for _, i := range at {
		total += values[i]
	}
	return total
}
