package device

// This file reads which devices the user wants, and picks those from a backend's list.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/backend"
)

// Selection says which of a backend's devices to use. The zero value is the best one.
type Selection struct {
	// Indices are those that List gives.
	Indices []int
	// All, with no Indices, is every GPU. A backend that has no GPU gives all its devices.
	All bool
}

// ParseSelection reads a device's number, several with commas between them, or "all".
func ParseSelection(text string) (Selection, error) {
	if strings.EqualFold(strings.TrimSpace(text), "all") {
		return Selection{All: true}, nil
	}
	var s Selection
	for item := range strings.SplitSeq(text, ",") {
		index, err := strconv.ParseUint(strings.TrimSpace(item), 10, 31)
		if err != nil {
			return Selection{}, errors.New("give a whole number, several like 0,2, or all")
		}
		if !slices.Contains(s.Indices, int(index)) {
			s.Indices = append(s.Indices, int(index))
		}
	}
	return s, nil
}

// IsBest reports whether s leaves the choice to OpenSelection.
func (s Selection) IsBest() bool { return len(s.Indices) == 0 && !s.All }

// FitsCPU reports whether s names no device but 0, which is all that the cpu backend has.
func (s Selection) FitsCPU() bool {
	return !slices.ContainsFunc(s.Indices, func(index int) bool { return index != 0 })
}

// choose returns the selected devices.
func choose(devices []backend.Description, which Selection) (chosen []backend.Description, err error) {
	switch gpus := onlyGPUs(devices); {
	case which.IsBest():
		return rank(devices)[:1], nil
	case len(which.Indices) == 0 && len(gpus) > 0:
		return gpus, nil
	case len(which.Indices) == 0:
		return devices, nil
	}
	for _, index := range which.Indices {
		i := slices.IndexFunc(devices, func(d backend.Description) bool { return d.Index == index })
		if i < 0 {
			var choices []string
			for _, d := range devices {
				choices = append(choices, fmt.Sprintf("%d (%s)", d.Index, d.Name))
			}
			return nil, fmt.Errorf("there is no device %d: choose %s", index, strings.Join(choices, " or "))
		}
		chosen = append(chosen, devices[i])
	}
	return chosen, nil
}

func onlyGPUs(devices []backend.Description) []backend.Description {
	return slices.DeleteFunc(slices.Clone(devices), func(d backend.Description) bool { return !d.GPU })
}

// rank sorts devices, best first. An integrated GPU claims much of the host's
// memory as its own, so memory counts only among devices of one kind.
func rank(devices []backend.Description) []backend.Description {
	kind := func(d backend.Description) int {
		switch {
		case !d.GPU:
			return 2
		case d.Integrated:
			return 1
		}
		return 0
	}
	slices.SortStableFunc(devices, func(a, b backend.Description) int {
		return cmp.Or(cmp.Compare(kind(a), kind(b)), cmp.Compare(b.Memory, a.Memory))
	})
	return devices
}
