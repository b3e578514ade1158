# One morning at the desk. Nothing is saved, so it can be replayed.
desk() { python -m desk --dry-run --today 2024-03-18 "$@" || echo "FAILED: $*"; }

desk find sea
desk lend A100 0-00-000105-8
desk find austen
desk return A101 0-00-000103-1
desk account A100
desk find odyssey
desk lend C200 0-00-000109-0
desk renew A100 0-00-000102-3
desk return C200 0-00-000107-4
desk find island
desk account A103
desk lend A102 0-00-000101-5
desk find 0-00-000108-2
desk return S300 0-00-000101-5
desk account A102
desk lend A103 0-00-000104-X
desk find dracula
desk return T400 0-00-000106-6
desk lend T400 0-00-000102-3
desk find eyre
