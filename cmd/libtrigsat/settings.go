//go:build cgo

package main

// This file reads a solver's settings: trigsat_init's options, or the
// environment variables of ipasir_init.

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
)

type setting struct {
	name, value string
	source      string // the name under which the user gave it
}

// settingError is the user's mistake in a setting.
type settingError struct{ error }

// namedSetting splits "name=value".
func namedSetting(text string) setting {
	name, value, _ := strings.Cut(text, "=")
	return setting{name, value, name}
}

// environmentSettings takes an empty variable for one that is not set.
func environmentSettings(threads, backend, devices, memory string) []setting {
	all := []setting{
		{"threads", threads, "TRIGSAT_THREADS"},
		{"backend", backend, "TRIGSAT_BACKEND"},
		{"device", devices, "TRIGSAT_DEVICE"},
		{"memory", memory, "TRIGSAT_MEMORY"},
	}
	return slices.DeleteFunc(all, func(s setting) bool { return strings.TrimSpace(s.value) == "" })
}

func (s setting) explain(err error) error { return fmt.Errorf("%s is %q: %w", s.source, s.value, err) }

// config is what the settings ask for. Nothing in it is open yet.
type config struct {
	options core.Options
	backend setting
	devices device.Selection
	memory  int64           // bytes; 0 is the default
	proof   *prooffile.File // or nil
}

func configure(given []setting) (config, error) {
	cfg := config{backend: setting{value: "auto"}}
	for _, s := range given {
		if err := cfg.apply(s); errors.As(err, new(outfile.WriteError)) {
			return cfg, err
		} else if err != nil {
			return cfg, settingError{s.explain(err)}
		}
	}
	return cfg, nil
}

func (c *config) apply(s setting) (err error) {
	word := strings.ToLower(strings.TrimSpace(s.value))
	switch s.name {
	case "threads":
		c.options.Workers, err = strconv.Atoi(word)
		if err != nil || c.options.Workers < 1 {
			return errors.New("give a number of workers from 1 on, or leave it unset")
		}
	case "backend":
		if !slices.Contains(device.Names(), word) {
			return errors.New("give " + device.Choices())
		}
		c.backend, c.backend.value = s, word
	case "device":
		c.devices, err = device.ParseSelection(word)
	case "memory":
		c.memory, err = option.Size(word)
	case "seed":
		c.options.Seed, err = strconv.ParseUint(word, 10, 64)
		if err != nil {
			return errors.New("give a number from 0 to 2^64 - 1")
		}
	case "deterministic":
		c.options.Deterministic, err = parseSwitch(word)
	case "proof":
		c.proof, err = reserveProof(s.value)
	case "text-proof":
		c.options.TextProof, err = parseSwitch(word)
	default:
		return errors.New("there is no such option: give threads, memory, backend, device, seed, deterministic, proof or text-proof")
	}
	return err
}

func parseSwitch(word string) (bool, error) {
	if word != "0" && word != "1" {
		return false, errors.New("give 0 or 1")
	}
	return word == "1", nil
}

// openIfRoom looks for a GPU, unless the memory limit leaves no room for a driver and the
// user has named no device.
func (c *config) openIfRoom() (backend.TriggerBackend, error) {
	if limit := machine.MemoryLimit(c.memory).Bytes; c.devices.IsBest() && limit > 0 && limit < machine.DriverMemory {
		return nil, nil //nolint:nilnil // That is OpenBackend's way to say that there is no device.
	}
	return device.OpenSelection("auto", c.devices)
}

// chooseBackend opens a backend that is named, and leaves auto until a call proves
// hard. It keeps a child of fork away from drivers that would hang it.
func (c *config) chooseBackend(opts *core.Options) (err error) {
	switch name := c.backend.value; {
	case name == "cpu", name == "auto" && inheritsDrivers():
	case name == "auto":
		opts.OpenBackend = c.openIfRoom
	case inheritsDrivers():
		err = errors.New(`a driver that was loaded before fork does not work in the child: give cpu, or call exec after fork, as Python's "spawn" method does`)
	default:
		opts.Backend, err = device.OpenSelection(name, c.devices)
	}
	if err != nil {
		return c.backend.explain(err)
	}
	return nil
}
