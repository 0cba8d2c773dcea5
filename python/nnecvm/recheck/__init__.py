"""Checks certificates without nnecvm's Rust: `python -m nnecvm.recheck FILE [--coq]`."""
