package docker

import (
	"cmp"
	"crypto/tls"
	"path/filepath"
	"strings"

	"github.com/docker/go-connections/tlsconfig"
)

// tlsFiles is a folder that may hold ca.pem, cert.pem and key.pem.
type tlsFiles struct {
	dir    string
	verify bool
}

func tlsFromEnv(env []string) *tlsFiles {
	verify := Getenv(env, "DOCKER_TLS_VERIFY") != ""
	if !verify && Getenv(env, "DOCKER_TLS") == "" || strings.HasPrefix(Getenv(env, "DOCKER_HOST"), "unix://") {
		return nil
	}
	return &tlsFiles{dir: cmp.Or(Getenv(env, "DOCKER_CERT_PATH"), configDir(env)), verify: verify}
}

func (f *tlsFiles) config() (*tls.Config, error) {
	present := func(name string) string {
		if path := filepath.Join(f.dir, name); exists(path) {
			return path
		}
		return ""
	}
	return tlsconfig.Client(tlsconfig.Options{
		CAFile: present("ca.pem"), CertFile: present("cert.pem"), KeyFile: present("key.pem"),
		ExclusiveRootPools: true, InsecureSkipVerify: !f.verify,
	})
}
