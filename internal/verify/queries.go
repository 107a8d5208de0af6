package verify

// This file has what the command asks of a Live while a run goes on.

import "github.com/trigsat/trigsat/core"

// Refutes checks the answer that some assumptions of a query have failed, as check.Live does.
func (c *Live) Refutes(assumptions, failed []core.Lit) error {
	c.serial.Start()
	defer c.serial.Stop()
	return c.explain(c.checker.Refutes(assumptions, failed))
}

// ScratchBytes returns the size of the lemmas and hints that wait to be written as LRAT.
func (c *Live) ScratchBytes() uint64 {
	if c == nil || c.scratch == nil {
		return 0
	}
	info, err := c.scratch.Stat()
	if err != nil { // The file is closed, and the LRAT written.
		return 0
	}
	return uint64(info.Size())
}
