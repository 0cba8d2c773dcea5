#!/usr/bin/env bash
# check.sh                 proves the statements of Main.v.
# check.sh CERTIFICATE     proves that file's claim.
# It prints what each theorem assumes, and fails on any axiom but these.
set -euo pipefail
reals='ClassicalDedekindReals\.(sig_not_dec|sig_forall_dec)'
logic='Classical_Prop\.classic|FunctionalExtensionality\.functional_extensionality_dep'
integers='(PrimInt63|Uint63)\.[A-Za-z0-9_]+'

source=$(cd "$(dirname "$0")" && pwd)
library=$source/../../target/coq
warnings=-ambiguous-paths,-notation-overridden
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Compiles what has changed. Several runs may share the library.
build() (
    mkdir -p "$library" && cd "$library"
    exec 9> lock && flock 9
    for file in "$source"/*.v; do cmp -s "$file" "${file##*/}" || cp "$file" .; done
    coq_makefile -R . Nnecvm -arg -w -arg $warnings $(cd "$source" && ls *.v) -o Makefile
    MAKEFLAGS= make -s -j2 "$@" > /dev/null
)

run() (
    cd "$work" && ulimit -s "$(ulimit -H -s)"
    coqc -q -noglob -w $warnings -R "$library" Nnecvm "$1.v"
)

if [ $# = 0 ]; then
    build Checker.vo Reduction.vo Instances.vo Silicate.vo
    cp "$source/Main.v" "$work"
    run Main > "$work/report"
else
    # Only the data come from the translator, and what they print is no part of the report.
    mkdir "$work/translated"
    PYTHONPATH=$source/.. "${PYTHON:-python3}" -B "$source/translate.py" "$1" "$work/translated" >&2
    cp "$work/translated/Data.v" "$source"/theorem/*.v "$work"
    rm -r "$work/translated"
    build Checker.vo
    run Data > /dev/null
    if ! run Certificate > "$work/report" 2> "$work/error"; then
        echo "error: Coq does not prove the claim. Its checker answers:" >&2
        run Refusal | head -1 | tee "$work/verdict" >&2
        if grep -q '= Proved' "$work/verdict"; then cat "$work/error" >&2; fi
        exit 1
    fi
fi

# In a list of axioms, each name starts in the first column. What is admitted is an axiom.
axioms=$(sed -n '/^Axioms:/,$p' "$work/report" | grep -o '^[^ ]\+' | grep -Evx '==|Axioms:|Closed' | sort -u)
if [ $# = 0 ]; then grep '^== ' "$work/report"; else sed '/^Axioms:/,$d' "$work/report"; fi
echo "Axioms:" $axioms | fold -s -w 110
if grep -Evx "$reals|$logic|$integers" <<< "$axioms"; then
    echo "error: a theorem rests on the axioms just above, which are not allowed" >&2
    exit 1
fi
echo "Proved, on the axioms of the reals, of classical logic and of Coq's primitive integers alone."
