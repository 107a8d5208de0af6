// Package option has the kinds of flag value that the commands share. Each
// error says what would have been accepted; pflag adds the flag's name.
package option

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// The choices of the flags that both solving and the benchmarks take.
var (
	Kernels = []string{"auto", "avx512", "avx2", "generic"}
	Shares  = []string{"trigger", "hybrid", "glue", "none"}
)

// NewSet returns a flag set that prints nothing and lists flags as declared.
func NewSet() *pflag.FlagSet {
	flags := pflag.NewFlagSet("trigsat", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Usage = func() {}
	flags.SortFlags = false
	return flags
}

// Parse parses the arguments of a command such as "trigsat check". For -h it
// prints the usage text and the flags, and returns pflag.ErrHelp.
func Parse(flags *pflag.FlagSet, args []string, command, usage string, stdout io.Writer) error {
	help := flags.BoolP("help", "h", false, "print this text")
	if err := flags.Parse(args); err != nil {
		return fmt.Errorf("%w (see %s --help)", explain(err, flags, args), command)
	}
	if *help {
		flags.VisitAll(func(f *pflag.Flag) {
			if f.NoOptDefVal != "" {
				f.Value, f.NoOptDefVal = bare{f.Value}, ""
			}
		})
		fmt.Fprintf(stdout, "%s\nFlags:\n%s", usage, flags.FlagUsagesWrapped(100))
		return pflag.ErrHelp
	}
	return nil
}

// bare lists a switch by its name alone, without pflag's "[=true|false]".
type bare struct{ pflag.Value }

func (bare) Type() string { return "" }

// setter is a flag value that shows no default: the help text gives it in words.
type setter func(string) error

func (s setter) Set(text string) error { return s(text) }
func (s setter) String() string        { return "" }
func (s setter) Type() string          { return "value" }

// One is a flag that stores what parse makes of its text.
func One[T any](target *T, parse func(string) (T, error)) pflag.Value {
	return setter(func(text string) (err error) {
		*target, err = parse(text)
		return err
	})
}

// Many is a flag that may be repeated.
func Many[T any](target *[]T, parse func(string) (T, error)) pflag.Value {
	return setter(func(text string) error {
		value, err := parse(text)
		*target = append(*target, value)
		return err
	})
}

// List is a flag of comma-separated values that may be repeated. A value
// given twice counts once.
func List[T comparable](target *[]T, parse func(string) (T, error)) pflag.Value {
	return setter(func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			value, err := parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			if !slices.Contains(*target, value) {
				*target = append(*target, value)
			}
		}
		return nil
	})
}

// Choice returns a parser that takes one of the words, in either case.
func Choice(words []string) func(string) (string, error) {
	return func(text string) (string, error) {
		if word := strings.ToLower(text); slices.Contains(words, word) {
			return word, nil
		}
		last := len(words) - 1
		return "", fmt.Errorf("choose %s or %s", strings.Join(words[:last], ", "), words[last])
	}
}

// Whole returns a parser of decimal numbers in a range. It also takes 1e4 and 2.5e6, exactly.
func Whole[T int | uint64](least, most T) func(string) (T, error) {
	return func(text string) (T, error) {
		if regexp.MustCompile(`^\d+(\.\d+)?[eE]\+?\d{1,2}$`).MatchString(text) {
			exact, _ := new(big.Rat).SetString(text)
			text = exact.RatString() // A fraction fails below.
		}
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil || n < uint64(least) || n > uint64(most) {
			return 0, fmt.Errorf("give a whole number from %d to %d", least, most)
		}
		return T(n), nil
	}
}

// Workers parses a number of workers.
func Workers(text string) (int, error) { return Whole(1, 4096)(text) }

// Seed parses a seed.
func Seed(text string) (uint64, error) { return Whole[uint64](0, math.MaxUint64)(text) }

// Path parses a file's name. It refuses an empty one, which is what an unset
// shell variable gives.
func Path(text string) (string, error) {
	if text == "" {
		return "", errors.New("give a file name")
	}
	return text, nil
}

// Duration parses a positive number of seconds, or a duration such as 90s or 2h.
func Duration(text string) (time.Duration, error) {
	const century = 100 * 365 * 24 * 3600 // as good as no limit, and twice it does not overflow
	d, err := time.ParseDuration(text)
	if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && seconds > 0 {
		d, err = time.Duration(min(seconds, century)*float64(time.Second)), nil
	}
	if err != nil || d <= 0 {
		return 0, errors.New("give a time above zero, in seconds or like 90s, 15m or 2h")
	}
	return min(d, century*time.Second), nil
}

// Size parses a number of bytes such as 512M, 1.5G or 8GiB. Units are powers of 1024.
func Size(text string) (int64, error) {
	number := strings.TrimRight(text, "KMGTIBkmgtib")
	unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text[len(number):]), "B"), "I")
	power := slices.Index([]string{"", "K", "M", "G", "T"}, unit)
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	n = math.Ldexp(n, 10*power)
	// A small bare number was surely meant as megabytes or gigabytes.
	if err != nil || power < 0 || !(n >= 1<<20 && n < 1<<62) {
		return 0, errors.New("give a size of at least 1M with its unit, like 512M or 8G")
	}
	return int64(n), nil
}

// Knob is a tuning setting.
type Knob struct {
	Name  string
	Value float64
}

// ParseKnob parses NAME=VALUE, where the value is a number, true or false.
func ParseKnob(text string) (Knob, error) {
	name, word, _ := strings.Cut(text, "=")
	value, err := strconv.ParseFloat(strings.NewReplacer("true", "1", "false", "0").Replace(word), 64)
	if name == "" || err != nil {
		return Knob{}, errors.New("give NAME=NUMBER; trigsat --knobs lists the names")
	}
	return Knob{name, value}, nil
}

func (k Knob) String() string { return k.Name + "=" + strconv.FormatFloat(k.Value, 'f', -1, 64) }

// ModelRate returns the last value of the knob model-device. Above 0, a run's
// figures are a model's, and must be labelled so.
func ModelRate(knobs []Knob) (rate float64) {
	for _, k := range knobs {
		if k.Name == "model-device" {
			rate = k.Value
		}
	}
	return rate
}

// Quote joins words so that a POSIX shell would split them again.
func Quote(words []string) string {
	plain := regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = word
		if !plain.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
