// Package require lets a test say what it needs: a tool beyond Go, or an outcome. On a developer's
// machine a missing tool skips the test; with TRIGSAT_REQUIRE=all, as in CI, it fails it.
package require

import (
	"os"
	"os/exec"
	"testing"
)

// Missing ends a test that cannot run without a Debian package.
func Missing(t testing.TB, debianPackage, why string) {
	t.Helper()
	if os.Getenv("TRIGSAT_REQUIRE") == "all" {
		t.Fatalf("%s: install the Debian package %s", why, debianPackage)
	}
	t.Skipf("%s: install the Debian package %s", why, debianPackage)
}

// Tool returns the path of a command, or ends the test as Missing does.
func Tool(t testing.TB, command, debianPackage string) string {
	t.Helper()
	path, err := exec.LookPath(command)
	if err != nil {
		Missing(t, debianPackage, command+" is not on the PATH")
	}
	return path
}
