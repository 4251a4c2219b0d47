#!/bin/sh
set -eu

echo "this is a fake, not OpenBao: it stores nothing and checks no token"
mkdir -p /www/v1/sys /www/v1/secret
echo '{"fake": true}' | tee /www/v1/sys/health >/www/v1/secret/config
exec httpd -f -p 8200 -h /www
