#!/usr/bin/env bash
set -euo pipefail

echo "The binary greets the name on its command line."
diff <("$PLEXTEST_BINARY" Ada Lovelace) <(echo "Hello, Ada Lovelace!")
