package config

import "fmt"

// goVariables are read by the go command when it builds. Those that a test binary reads, such as GODEBUG, are not.
var goVariables = []string{
	"AR", "CC", "CGO_CFLAGS", "CGO_CPPFLAGS", "CGO_CXXFLAGS", "CGO_ENABLED", "CGO_FFLAGS", "CGO_LDFLAGS", "CXX", "FC",
	"GO111MODULE", "GO386", "GOAMD64", "GOARCH", "GOARM", "GOARM64", "GOCACHE", "GOEXPERIMENT", "GOFIPS140", "GOFLAGS",
	"GOINSECURE", "GOMIPS", "GOMIPS64", "GOMODCACHE", "GONOPROXY", "GONOSUMDB", "GOOS", "GOPPC64", "GOPRIVATE", "GOPROXY",
	"GORISCV64", "GOSUMDB", "GOTOOLCHAIN", "GOWASM", "GOWORK", "GO_EXTLINK_ENABLED", "PKG_CONFIG", "PKG_CONFIG_PATH",
}

// MisplacedGoVariables returns a warning for each of the go command's variables that a tier
// sets in env, where it does not reach the build, and not in build_env.
func (c *Config) MisplacedGoVariables(tier string) (warnings []string) {
	for _, name := range goVariables {
		origin := c.Origin(tier + ".env." + name)
		// This value is meant for the go commands that the tests run.
		optsOutOfCover := c.ServicesOf(tier).Env[name] == "-cover=false"
		if !origin.IsDefault() && !optsOutOfCover && c.Origin(tier+".build_env."+name).IsDefault() {
			warnings = append(warnings, fmt.Sprintf(
				"%s: %s in %s.env reaches the tests but not their build; to build with it, move it to %[3]s.build_env",
				origin, name, tier))
		}
	}
	return warnings
}
