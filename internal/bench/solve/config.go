package solve

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/internal/option"
)

// config is one solver with its settings.
type config struct {
	name, family string   // with and without the seed
	setting      string   // the family without the worker count
	workers      int      // 0 for the default
	modelRate    float64  // the knob model-device, or 0
	flags        []string // trigsat's
	peer         string   // a peer's shell command, or empty
	programHash  string
	missing      string // why it cannot start, once that is known
}

// named is the NAME=TEXT of a peer or a variant.
type named struct{ name, text string }

func parseVariant(text string) (named, error) {
	name, rest, ok := strings.Cut(text, "=")
	if name = strings.TrimSpace(name); !ok || name == "" || name[0] == '-' {
		return named{}, errors.New("give NAME=FLAGS, like 'small=--memory 1G'")
	}
	return named{strings.ToValidUTF8(name, "?"), strings.TrimSpace(rest)}, nil
}

func parsePeer(text string) (named, error) {
	peer, err := parseVariant(text)
	if err != nil || peer.text == "" || strings.Contains(peer.name, " -") {
		return named{}, errors.New("give NAME=COMMAND, like 'kissat=kissat -q'")
	}
	return peer, nil
}

// configs lists every combination of the lists, and then the peers.
func (s *settings) configs(self string) ([]*config, error) {
	selfHash, err := hashFile(self)
	if err != nil {
		return nil, err
	}
	var common []string
	if s.deterministic {
		common = append(common, "--deterministic")
	}
	for _, knob := range s.knobs {
		common = append(common, "--knob", knob.String())
	}
	variants := s.variants
	if len(variants) == 0 {
		variants = []named{{name: "trigsat"}}
	}
	var all []*config
	for _, variant := range variants {
		some := []*config{{name: variant.name, flags: common, programHash: selfHash}}
		some = cross(some, "--backend", "", s.backends)
		some = cross(some, "--share", "", s.shares)
		for _, c := range some {
			c.setting = c.name
		}
		some = cross(some, "-j", "j", s.workers)
		for _, c := range some {
			c.family = c.name
		}
		for _, c := range cross(some, "--seed", "seed", s.seeds) {
			c.flags = slices.Concat(c.flags, strings.Fields(variant.text)) // last, so that they win
			c.readFlags()
			all = append(all, c)
		}
	}
	for _, peer := range s.peers {
		all = append(all, &config{name: peer.name, family: peer.name, peer: peer.text, programHash: hashProgram(peer.text)})
	}
	for i, c := range all {
		if slices.ContainsFunc(all[:i], func(other *config) bool { return other.name == c.name }) {
			return nil, fmt.Errorf("two configurations are named %q; rename a peer or a variant", c.name)
		}
	}
	return all, nil
}

// cross gives each configuration once with each value of a flag.
func cross[T any](configs []*config, flag, label string, values []T) []*config {
	if len(values) == 0 {
		return configs
	}
	var product []*config
	for _, c := range configs {
		for _, value := range values {
			next, word := *c, fmt.Sprint(value)
			next.name += " " + label + word
			next.flags = slices.Concat(c.flags, []string{flag, word})
			product = append(product, &next)
		}
	}
	return product
}

// readFlags finds what the summary has to know, also in a variant's own flags.
func (c *config) readFlags() {
	var knobs []option.Knob
	f := option.NewSet()
	f.ParseErrorsAllowlist.UnknownFlags = true
	f.VarP(option.One(&c.workers, option.Workers), "threads", "j", "")
	f.Var(option.Many(&knobs, option.ParseKnob), "knob", "")
	_ = f.Parse(c.flags) // trigsat itself refuses a bad flag, and the table then says why
	c.modelRate = option.ModelRate(knobs)
}

// modelNote labels the figures of a configuration whose device is modelled.
func (c *config) modelNote() string {
	return fmt.Sprintf("model of a device with %g M clause tests a second", c.modelRate)
}

// command is the configuration as a user would type it, without the file.
func (c *config) command() string {
	if c.peer != "" {
		return strings.ToValidUTF8(c.peer, "?")
	}
	return option.Quote(append([]string{"trigsat"}, c.flags...))
}

func withPlaceholder(command string) string {
	if strings.Contains(command, "{}") {
		return command
	}
	return command + " {}"
}

// hashProgram hashes the program that a command starts with, if it can tell.
func hashProgram(command string) string {
	path, err := exec.LookPath(strings.Trim(strings.Fields(command)[0], `"'`))
	if err != nil {
		return ""
	}
	hash, _ := hashFile(path)
	return hash
}

func hashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
