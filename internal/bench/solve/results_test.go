package solve

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
)

// version1 is a file as the first release wrote it. It must never be made anew.
func version1(t *testing.T) string {
	data, err := os.ReadFile("testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestVersion1StillResumes(t *testing.T) {
	f := newFolder(t)
	f.write("results.jsonl", version1(t))
	f.write("in/sat.cnf", satFormula)
	f.write("in/unsat.cnf", unsatFormula)
	stored := f.rows()

	s, err := parseSettings(f.args("--share", "trigger", "-j", "2", "--peer", "cadical=cadical -q", "-t", "10"), nil)
	if err != nil {
		t.Fatal(err)
	}
	c := &comparison{limit: s.limit, machine: stored[0].Machine}
	if c.configs, err = s.configs("testdata/version1.jsonl"); err != nil {
		t.Fatal(err)
	}
	for i, conf := range c.configs {
		conf.programHash = stored[i].ProgramHash
	}
	if err := c.findInstances(t.Context(), s.paths); err != nil {
		t.Fatal(err)
	}
	if c.store, err = openResults(s.results); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = c.store.close() }()
	for _, in := range c.instances {
		if left := c.pending(in); len(left) > 0 {
			t.Errorf("%s would run again on %s", left[0].name, in.name)
		}
	}
	f.contains("the table", c.summarize().text(), "trigsat trigger j2 2 1 1", "cadical 2 1 1")

	for i, line := range slices.Collect(strings.Lines(version1(t))) {
		var old, now map[string]json.RawMessage
		written, _ := json.Marshal(stored[i])
		if json.Unmarshal([]byte(line), &old) != nil || json.Unmarshal(written, &now) != nil {
			t.Fatalf("line %d is not an object", i+1)
		}
		for key, value := range old {
			if !bytes.Equal(now[key], value) {
				t.Errorf("line %d: %s was %s and is now %s", i+1, key, value, now[key])
			}
		}
	}
}

func TestResultsAsTheyAreFound(t *testing.T) {
	whole := version1(t)
	for name, c := range map[string]struct {
		text string
		rows int
		err  string
	}{
		"torn line":      {whole + whole[:40], 4, ""},
		"barely begun":   {whole + whole[:3], 4, ""},
		"no line end":    {strings.TrimSpace(whole), 4, ""},
		"from an editor": {"\uFEFF" + strings.ReplaceAll(whole, "\n", "\r\n\r\n"), 4, ""},
		"later version":  {whole + `{"version":2}` + "\n", 0, ":5: results of version 2 need a later trigsat"},
		"other JSON":     {`{"version":1,"name":"x"}`, 0, ":1: this is not a line of benchmark results"},
		"damage within":  {whole[:40] + "\n" + whole, 0, ":1: this is not a line"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.write("results.jsonl", c.text)
			store, err := openResults(f.path("results.jsonl"))
			if c.err != "" {
				if err == nil || !strings.Contains(err.Error(), c.err) || f.read("results.jsonl") != c.text {
					t.Errorf("got %v, want %q and the file unchanged", err, c.err)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = store.close() }()
			if err := store.add(&row{Version: resultsVersion, identity: identity{Limit: 1}, Outcome: sat}); err != nil {
				t.Fatal(err)
			}
			if got := len(f.rows()); got != c.rows+1 {
				t.Errorf("%d rows, want %d", got, c.rows+1)
			}
		})
	}
}
