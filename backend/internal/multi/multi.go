// Package multi makes one backend of several devices. Each has the whole pool
// and a range of the workers, so the tables, the changes and the follow-ups are
// divided. When one fails the others take its workers and repeat the rounds in
// flight, and the caller gets the reports that it would have got.
package multi

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
)

// Device is a device that is open, or else lost.
type Device struct {
	backend.TriggerBackend
	Index int
	Name  string
	Lost  error
}

// flight is a round between Launch and Collect.
type flight struct {
	round   *backend.Round
	clauses int
}

type several struct {
	members []*member
	info    backend.Info
	closed  bool

	shape      backend.Shape // of the workers that are served; zero before a reset
	failure    error         // of all devices, until the next reset
	last       *snapshots    // as of the rounds collected
	store      *backend.Store
	generation uint64
	clauses    int // at the last upload
	flights    []flight

	host    cputime.Stopwatch
	charged time.Duration // how much of host the outcomes have had
}

// New takes over the devices, and closes them in the end. The name is their backend's.
func New(name string, devices []Device) backend.TriggerBackend {
	s := new(several)
	var names []string
	for _, d := range devices {
		s.members = append(s.members, &member{Device: d})
		names = append(names, d.Name)
	}
	s.info = backend.Info{Backend: name, Device: strings.Join(names, " + ")}
	s.describe()
	return s
}

func (s *several) Info() backend.Info {
	info := s.info
	for _, m := range s.serving() {
		if room := m.Info().PoolBytes; room > 0 && (info.PoolBytes == 0 || room < info.PoolBytes) {
			info.PoolBytes = room
		}
	}
	return info
}

// describe brings Info up to date.
func (s *several) describe() {
	var devices []backend.DeviceInfo
	for _, m := range s.members {
		devices = append(devices, backend.DeviceInfo{Index: m.Index, Name: m.Name, Workers: m.workers, Lost: m.Lost})
	}
	s.info.Devices = devices
}

func (s *several) serving() []*member {
	return slices.DeleteFunc(slices.Clone(s.members), func(m *member) bool { return m.workers == 0 })
}

// each makes a call on the members at the same time, and reports whether all
// came through. The others are lost.
func each(members []*member, call func(*member) error) bool {
	var others sync.WaitGroup
	for _, m := range members[1:] {
		others.Go(func() { m.lose(call(m)) })
	}
	members[0].lose(call(members[0]))
	others.Wait()
	return !slices.ContainsFunc(members, (*member).isLost)
}

func (s *several) ready() error {
	switch {
	case s.closed:
		return backend.ErrClosed
	case s.failure != nil:
		return s.failure
	case s.shape.Workers == 0:
		return backend.ErrNotReset
	}
	return nil
}

func (s *several) Reset(shape backend.Shape) error {
	if s.closed {
		return backend.ErrClosed
	}
	if err := shape.Check(); err != nil {
		return err
	}
	for _, m := range s.members {
		if m.TriggerBackend != nil { // It is healthy, or was short of memory.
			m.Lost = nil
		}
	}
	s.store, s.generation, s.clauses, s.flights = nil, 0, 0, s.flights[:0]
	s.shape, s.info.Workers = shape, 0
	s.shape.Workers, s.failure = s.deal(shape)
	if s.shape.Workers < shape.Workers {
		s.info.Workers = s.shape.Workers
	}
	s.last = newSnapshots(s.shape)
	s.describe()
	return s.failure
}

func (s *several) Upload(store *backend.Store) error {
	if err := s.ready(); err != nil {
		return err
	}
	if len(s.flights) > 0 && store.Generation() != s.generation {
		return backend.ErrBusy
	}
	s.store, s.generation, s.clauses = store, store.Generation(), store.Len()
	if !each(s.serving(), func(m *member) error { return m.Upload(store) }) {
		s.takeOver()
	}
	return s.failure
}

func (s *several) Launch(round *backend.Round) error {
	if err := s.ready(); err != nil {
		return err
	}
	if len(s.flights) == backend.MaxInFlight {
		return backend.ErrBusy
	}
	if err := round.CheckGroups(s.shape); err != nil {
		return err
	}
	s.flights = append(s.flights, flight{round, s.clauses})
	if !each(s.serving(), func(m *member) error { return m.launch(round) }) {
		// The round may be at fault, and not a device.
		s.failure = round.Check(s.shape)
		s.takeOver()
	}
	return s.failure
}

func (s *several) Collect(buf []backend.Report) (backend.Outcome, error) {
	if err := s.ready(); err != nil {
		return backend.Outcome{}, err
	}
	if len(s.flights) == 0 {
		return backend.Outcome{}, backend.ErrIdle
	}
	for s.failure == nil && !each(s.serving(), (*member).collect) {
		s.takeOver()
	}
	if s.failure != nil {
		return backend.Outcome{}, s.failure
	}
	f, serving := s.flights[0], s.serving()
	s.flights = slices.Delete(s.flights, 0, 1)
	out := backend.Outcome{Epoch: f.round.Epoch, Reports: buf[:0]}
	s.host.Start()
	for _, m := range serving {
		out.Reports = m.appendReports(out.Reports, f.clauses)
		out.Positives += m.outcome.Positives
		out.HostTime += m.outcome.HostTime
	}
	if s.hasSpare() {
		s.last.advance(f.round)
	}
	s.host.Stop()
	own := s.host.Total() - s.charged
	s.charged, out.HostTime = s.charged+own, out.HostTime+own
	return out, nil
}

func (s *several) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	var errs []error
	for _, m := range s.members {
		if m.TriggerBackend != nil {
			errs = append(errs, m.Close())
		}
	}
	return errors.Join(errs...)
}
