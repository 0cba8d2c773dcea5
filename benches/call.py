"""Prints the least seconds of one call of `nnecvm.solve`, for the energy file that is named."""

import sys
import timeit
import warnings

import nnecvm


def call() -> object:
    return nnecvm.solve(energies=sys.argv[1], x=0.6, k=1e-4, no_proof=True, threads=1).g


warnings.simplefilter("ignore")
print(min(timeit.repeat(call, number=1, repeat=301)))
