package solve

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/outfile"
)

// resultsVersion changes only when a field changes its meaning.
const resultsVersion = 1

// outcome is how a run ended.
type outcome string

const (
	sat         outcome = "sat"
	unsat       outcome = "unsat"
	timeout     outcome = "timeout"
	unknown     outcome = "unknown" // gave up before the limit
	crash       outcome = "crash"
	wrong       outcome = "wrong"       // its model does not satisfy the formula
	unavailable outcome = "unavailable" // the solver or its backend cannot start
)

// identity is all that must be equal for a stored run to stand in for a new one.
type identity struct {
	Instance      string  `json:"instance"` // the file's base name
	InstanceHash  string  `json:"instance_sha256"`
	Configuration string  `json:"configuration"`
	Command       string  `json:"command"`
	ProgramHash   string  `json:"program_sha256"`
	Limit         float64 `json:"limit_seconds"`
	Shuffle       uint64  `json:"shuffle,omitempty"`
}

// row is one run, and one line of a results file.
type row struct {
	Version int `json:"version"` // first, so that a torn line can be told by its start
	identity
	Family     string              `json:"family"` // the configuration's name without its seed
	Machine    machine.Description `json:"machine"`
	Started    time.Time           `json:"started"`
	Outcome    outcome             `json:"outcome"`
	Checked    bool                `json:"model_checked"`
	Detail     string              `json:"detail,omitempty"`
	Seconds    float64             `json:"seconds"`
	CPUSeconds float64             `json:"cpu_seconds"`
	Stats      json.RawMessage     `json:"stats,omitempty"` // trigsat's --stats-json
}

// key adds to a row's identity the part of its machine that bears on times.
type key struct {
	identity
	cpu  string
	cpus int
}

func (r *row) key() key { return key{r.identity, r.Machine.CPU, r.Machine.CPUs} }

// figures are the parts of trigsat's own figures that summaries use.
type figures struct {
	Conflicts uint64 `json:"conflicts"`
	SpanTicks uint64 `json:"span_ticks"`
	Fallback  string `json:"fallback"`
	Reason    string `json:"reason"`
}

func (r *row) figures() (f figures, ok bool) {
	ok = json.Unmarshal(r.Stats, &f) == nil
	return f, ok
}

// parseResults returns a file's rows, and how many of its bytes are sound.
// Only the last line may be torn; anything else is someone else's file.
func parseResults(data []byte) (rows []*row, sound int, err error) {
	const opening = `{"version":`
	number := 0
	for line := range bytes.Lines(data) {
		number++
		text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF")))
		r := new(row)
		err := json.Unmarshal(text, r)
		switch {
		case len(text) == 0:
		case r.Version > resultsVersion:
			return nil, 0, fmt.Errorf("%d: results of version %d need a later trigsat", number, r.Version)
		case err == nil && r.Version > 0 && r.Outcome != "" && r.Limit > 0:
			rows = append(rows, r)
		case !json.Valid(text) && line[len(line)-1] != '\n' && bytes.HasPrefix(text, []byte(opening[:min(len(opening), len(text))])):
			return rows, sound, nil
		default:
			return nil, 0, fmt.Errorf("%d: this is not a line of benchmark results; name another file with --results", number)
		}
		sound += len(line)
	}
	return rows, sound, nil
}

// results is a results file that is open for appending.
type results struct {
	file *os.File
	rows map[key]*row
}

// openResults reads or creates the file, and mends a torn last line.
func openResults(path string) (*results, error) {
	var data []byte
	info, err := os.Stat(path)
	if err == nil && info.Mode().IsRegular() {
		data, err = os.ReadFile(path)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	rows, sound, err := parseResults(data)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	if sound < len(data) {
		if err := os.Truncate(path, int64(sound)); err != nil {
			return nil, err
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("%w; name another file with --results", err)
	}
	if sound > 0 && data[sound-1] != '\n' {
		if _, err := file.WriteString("\n"); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	store := &results{file: file, rows: map[key]*row{}}
	for _, r := range rows {
		store.rows[r.key()] = r
	}
	return store, nil
}

// finished returns the stored run with this key, or nil. A solver that could
// not start may have been installed since.
func (s *results) finished(k key) *row {
	if r := s.rows[k]; r != nil && r.Outcome != unavailable {
		return r
	}
	return nil
}

// add appends a row in one write.
func (s *results) add(r *row) error {
	if old := s.rows[r.key()]; old != nil && old.Outcome == unavailable && r.Outcome == unavailable && old.Detail == r.Detail {
		return nil
	}
	line, err := json.Marshal(r)
	if err != nil {
		return err
	}
	s.rows[r.key()] = r
	if _, err := s.file.Write(append(line, '\n')); err != nil {
		return outfile.Error("the results", s.file.Name(), err)
	}
	return nil
}

func (s *results) close() error { return s.file.Close() }
