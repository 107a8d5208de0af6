// Package reports compares a backend's reports with those that are right.
package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/trigsat/trigsat/backend"
)

// Sort orders reports by clause, and then by group.
func Sort(list []backend.Report) {
	slices.SortFunc(list, func(a, b backend.Report) int {
		return cmp.Compare(uint64(a.Clause)<<32|uint64(a.Group), uint64(b.Clause)<<32|uint64(b.Group))
	})
}

// Compare sorts both lists, and returns an error that shows their first difference, if they have one.
func Compare(got, want []backend.Report) error {
	Sort(got)
	Sort(want)
	i := 0
	for i < len(got) && i < len(want) && got[i] == want[i] {
		i++
	}
	if i == len(got) && i == len(want) {
		return nil
	}
	return fmt.Errorf("its %d reports differ from the reference scan's %d; the first {clause group mask} to differ is %v against %v",
		len(got), len(want), got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
}
