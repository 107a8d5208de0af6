package option

// This file reads the TRIGSAT_* variables. The command and the libraries take their defaults from
// them, since a tool that calls a solver often cannot pass it a flag.

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
)

// Setting is the text that a user has given for a flag, or for a library's option of the same name.
type Setting struct {
	Name, Value string
	Source      string // the name under which the user gave it
}

// Explain adds to the error of a parser where the text came from.
func (s Setting) Explain(err error) error { return fmt.Errorf("%s is %q: %w", s.Source, s.Value, err) }

// Environment returns the settings of the variables. It takes an empty variable for one that is not set.
func Environment(getenv func(string) string) []Setting {
	var settings []Setting
	for _, name := range []string{"threads", "backend", "device", "memory"} {
		variable := "TRIGSAT_" + strings.ToUpper(name)
		if value := strings.TrimSpace(getenv(variable)); value != "" {
			settings = append(settings, Setting{name, value, variable})
		}
	}
	return settings
}

// Defaults gives a variable's value to each of the flags that the command line has left alone.
func Defaults(flags *pflag.FlagSet) error {
	for _, s := range Environment(os.Getenv) {
		if flag := flags.Lookup(s.Name); flag != nil && !flag.Changed {
			if err := flag.Value.Set(s.Value); err != nil {
				return s.Explain(err)
			}
		}
	}
	return nil
}
