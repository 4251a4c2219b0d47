#!/bin/sh
# Like the 3.75 image, "server" preallocates 1 GiB volumes unless a later flag says
# otherwise. This newer build would also send telemetry, which 3.75 has no flag for.
set -eu

[ "${1:-}" = server ] || exec weed "$@"
shift
exec weed -logtostderr=true server -master.telemetry=false \
	-dir=/data -volume.max=0 -master.volumeSizeLimitMB=1024 -master.volumePreallocate "$@"
