#!/bin/bash
# Spends many machines on one graph: a job array searches with one seed a task, and a job that
# waits for all of them combines their partitions region by region.
#
#     seeds.sh [SBATCH OPTIONS --] STORE OUT SEEDS [JOB.toml] [FLAGS]
#     seeds.sh --mem=16G --cpus-per-task=32 -- stores/edges out/many 8 --time-limit 8h
#
# STORE is from fastfp-prep, and every node must see it and OUT. The result is in OUT/combined.
# Running it again resumes what is not done, and may add seeds or time.
set -euo pipefail

options=()
if [[ "${1:-}" == -* ]]; then
    while [ $# -gt 0 ] && [ "$1" != -- ]; do
        options+=("$1")
        shift
    done
    shift || true
fi
if [ $# -lt 3 ] || ! [[ "$3" =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 [SBATCH OPTIONS --] STORE OUT SEEDS [JOB.toml] [FLAGS]" >&2
    exit 2
fi
store=$1 out=$2 seeds=$3
shift 3
if [ ! -f "$store/store.ffp" ]; then
    echo "$store is not a store; make one with: fastfp-prep INPUT --out $store" >&2
    exit 2
fi

# Prints the job's id, without the cluster's name that may follow it.
submit() {
    sbatch --parsable ${options[@]+"${options[@]}"} "$@" | cut -d ';' -f 1
}

script="$(dirname "$0")/run.sbatch"
mkdir -p "$out"
searches=$(submit --array="1-$seeds" --output="$out/seed-%a.out" "$script" \
    "$store" "$@" --no-bound --seed %a --out "$out/seed-%a")

starts=()
for ((seed = 1; seed <= seeds; seed++)); do
    starts+=(--start "$out/seed-$seed")
done
# The searches have had the time. This one only combines them, and then refines briefly.
combining=$(submit --dependency="afterok:$searches" --kill-on-invalid-dep=yes \
    --output="$out/combined.out" "$script" \
    "$store" "$@" "${starts[@]}" --time-limit none --effort 1 --out "$out/combined")

echo "Job array $searches searches, and job $combining then writes $out/combined."
