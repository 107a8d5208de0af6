//go:build !race

// The race detector maps terabytes, which no limit of these allows.

package cli

import (
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/require"
)

// underUlimit is command with a shell's limit, such as "-v 2000000".
func (d desk) underUlimit(limit, args string) *process {
	p := d.command(args)
	p.Path, p.Args = "/bin/sh", append([]string{"sh", "-c", "ulimit " + limit + ` && exec "$0" "$@"`}, p.Args...)
	p.Env = append(p.Env, "GOMAXPROCS=2") // each thread counts against the limit
	return p
}

// endlessClauses repeats its text for ever.
type endlessClauses string

func (text endlessClauses) Read(p []byte) (n int, _ error) {
	for n+len(text) <= len(p) {
		n += copy(p[n:], text)
	}
	return n, nil
}

func TestUlimitIsAMemoryLimit(t *testing.T) {
	for _, limit := range []string{"-v 1900000", "-d 300000"} {
		t.Run(limit, func(t *testing.T) {
			d := newDesk(t)
			d.write("a.cnf", text(needsSearch))
			d.underUlimit(limit, "--verify --memory 1T a.cnf").start().ends(20, "which is what ulimit -v or -d leaves")
			p := d.underUlimit(limit, "")
			p.Stdin = io.MultiReader(strings.NewReader("p inccnf\n"), endlessClauses("1 2 3 4 5 6 7 8 9 0\n"))
			p.start().ends(0, "s UNKNOWN", "(ulimit -v or -d leaves")
		})
	}
}

// The stand-in reserves as much address space as its device has memory: 1 GiB, or 8 GiB for device 3.
func TestUlimitCountsTheDriversAddressSpace(t *testing.T) {
	d := newDesk(t)
	d.must(exec.Command(require.Tool(t, "gcc", "gcc"), "-O1", "-shared", "-fPIC", "-I../../kernels", "-o", d.path("libcuda.so.1"), "../../backend/cuda/testdata/libcuda.c").Run())
	d.write("a.cnf", text(endless))
	start := func(device, args string) *process {
		p := d.underUlimit("-v 4000000", args+" a.cnf")
		p.Env = append(p.Env, "LD_LIBRARY_PATH="+d.dir, "CUDA_VISIBLE_DEVICES="+device)
		return p.start()
	}
	start("0", "-c 30000").ends(0, "going on with the CPU backend: ulimit -v is set")
	hidden := start("", "-c 30000")
	if hidden.ends(0); hidden.log.Len() > 0 {
		t.Errorf("with no GPU in sight, the run warns: %s", &hidden.log)
	}
	start("3", "--backend cuda").ends(1, "ulimit -v counts the address space that the driver reserves")
	start("0", "-c 1 --memory 900M --backend cpu").ends(0, "memory limit 900.0 MiB")
	start("0", "-c 1 --memory 900M --backend cuda").ends(0, "which is what ulimit -v or -d leaves")
}
