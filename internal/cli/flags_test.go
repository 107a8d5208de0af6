package cli

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// A flag that the docs do not show is either new and must be added there, or is of no use to anyone.
func TestTheDocsShowEachFlag(t *testing.T) {
	docs, err := os.ReadFile("../../docs/command.md")
	if err != nil {
		t.Fatal(err)
	}
	_, join, _ := strings.Cut(string(docs), "`trigsat join TICKET` waits")
	join, _, _ = strings.Cut(join, "\n## ")
	_, flags := newSettings()
	flags.VisitAll(func(f *pflag.Flag) {
		long := regexp.MustCompile("`--" + f.Name + "[` ]")
		if name, negated := strings.CutPrefix(f.Name, "no-"); negated && slices.Contains(peerTuning, name) {
			return // One sentence covers these.
		}
		if !long.Match(docs) {
			t.Errorf("docs/command.md does not show --%s", f.Name)
		}
		shown := long.MatchString(join) || strings.Contains(join, "`-"+f.Shorthand+"`") && f.Shorthand != ""
		if taken := slices.Contains(joinFlags, f.Name); shown != taken {
			t.Errorf("trigsat join takes --%s: %v; docs/command.md says so: %v", f.Name, taken, shown)
		}
	})
}
