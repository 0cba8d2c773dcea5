#!/usr/bin/env bash
# Checks the proofs, prints what each theorem assumes, and fails on any axiom but these.
set -euo pipefail
allowed='ClassicalDedekindReals\.(sig_not_dec|sig_forall_dec)|Classical_Prop\.classic'
allowed+='|FunctionalExtensionality\.functional_extensionality_dep'

source=$(cd "$(dirname "$0")" && pwd)
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
cp "$source"/*.v "$build"
cd "$build"
for file in Statements Sums Reduction Decic Linear Leaf Renumbering Covering Witness Instances Main; do
    coqc -q -w -ambiguous-paths -R . Nnecvm $file.v > report.txt
done
cat report.txt

# A line that starts in the first column is a heading or an axiom. What is admitted is an axiom.
if grep '^[^ ]' report.txt | grep -Ev "^(== |Axioms:|Closed under|($allowed)( |$))"; then
    echo "error: a theorem rests on the lines above" >&2
    exit 1
fi
echo "All theorems hold, on the standard library's axioms alone."
