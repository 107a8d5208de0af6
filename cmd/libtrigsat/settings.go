//go:build cgo

package main

// This file reads a solver's settings: trigsat_init's options, or the
// environment variables of ipasir_init.

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/prooffile"
)

// settingError is the user's mistake in a setting, or in another argument.
type settingError struct{ error }

// namedSettings reads strings of the form "name=value". Those that are entries of the environment
// give defaults, which are dropped unread where there is an option.
func namedSettings(given []string) (settings []option.Setting) {
	variables := map[string]string{}
	for _, text := range given {
		if name, value, _ := strings.Cut(text, "="); strings.HasPrefix(name, "TRIGSAT_") {
			variables[name] = value
		} else {
			settings = append(settings, option.Setting{Name: name, Value: value, Source: name})
		}
	}
	for _, preset := range option.Environment(func(name string) string { return variables[name] }) {
		if !slices.ContainsFunc(settings, func(s option.Setting) bool { return s.Name == preset.Name }) {
			settings = append(settings, preset)
		}
	}
	return settings
}

// config is what the settings ask for. Nothing in it is open yet.
type config struct {
	options core.Options
	backend option.Setting
	devices device.Selection
	memory  int64             // bytes; 0 is the default
	proof   prooffile.Options // with no target if there is to be no proof
}

func configure(given []option.Setting) (config, error) {
	cfg := config{backend: option.Setting{Value: "auto"}}
	for _, s := range given {
		if err := cfg.apply(s); errors.As(err, new(outfile.WriteError)) {
			return cfg, err
		} else if err != nil {
			return cfg, settingError{s.Explain(err)}
		}
	}
	if err := cfg.completeProof(); err != nil {
		return cfg, settingError{err}
	}
	return cfg, nil
}

func (c *config) apply(s option.Setting) (err error) {
	word := strings.ToLower(strings.TrimSpace(s.Value))
	switch s.Name {
	case "threads":
		c.options.Workers, err = option.Workers(word)
	case "backend":
		if !slices.Contains(device.Names(), word) {
			return errors.New("give " + device.Choices())
		}
		c.backend, c.backend.Value = s, word
	case "device":
		c.devices, err = device.ParseSelection(word)
	case "memory":
		c.memory, err = option.Size(word)
	case "seed":
		c.options.Seed, err = option.Seed(word)
	case "propagations":
		c.options.Propagations, err = option.Whole[uint64](0, math.MaxUint64)(word)
	case "one-shot":
		c.options.OneShot, err = parseSwitch(word)
	case "deterministic":
		c.options.Deterministic, err = parseSwitch(word)
	case "proof":
		c.proof.Target, err = reserveProof(s.Value)
	case "proof-format":
		c.proof.Format, err = parseFormat(word)
	case "no-new-variables":
		c.options.NoNewVariables, err = parseSwitch(word)
	case "verify":
		c.options.Verify, err = parseSwitch(word)
	case "text-proof":
		c.proof.Text, err = parseSwitch(word)
	default:
		return errors.New("there is no such option: give threads, memory, backend, device, seed, deterministic, " +
			"one-shot, propagations, proof, proof-format, text-proof, no-new-variables or verify")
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
	switch name := c.backend.Value; {
	case name == "cpu", name == "auto" && inheritsDrivers():
	case name == "auto":
		opts.OpenBackend = c.openIfRoom
	case inheritsDrivers():
		err = errors.New(`a driver that was loaded before fork does not work in the child: give cpu, or call exec after fork, as Python's "spawn" method does`)
	default:
		opts.Backend, err = device.OpenSelection(name, c.devices)
	}
	if err != nil {
		return c.backend.Explain(err)
	}
	return nil
}
