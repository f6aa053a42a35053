"""Stages that fail. They are in a module of their own, which a compiling process can import."""

import numpy as np

from skyslot.solver.methods.fast.native.loader import Loading
from skyslot.solver.methods.fast.native.records import Floats1, Record, kernel, stage

SCALE = 2.0
EVERY_OTHER = np.arange(6.0)[::2]


@kernel
def positive(value):
    if value < 0:
        raise ValueError("below zero")
    return value


class Reader(Record):
    @stage
    def read(self, index: int) -> float:
        return 0.0


class ArrayReader(Reader):
    values: Floats1

    @stage
    def read(self, index: int) -> float:
        return positive(self.values[index])


class Caller(Record):
    reader: Reader
    finished: Floats1  # [1]

    @stage
    def keep(self, index: int) -> None:
        self.finished[0] = self.reader.read(index) + 1

    @stage
    def run(self, index: int) -> float:
        self.keep(index)
        return self.finished[0]


class Scaled(Record):
    @stage
    def run(self) -> float:
        return SCALE


class Strided(Record):
    @stage
    def run(self, index: int) -> float:
        return EVERY_OTHER[index]


def loaded(record):
    loading = Loading(record.stages())
    while not loading.done:
        loading.wait(0.05)
    return record


def caller_of(values):
    return loaded(Caller(reader=ArrayReader(values=np.array(values)), finished=np.zeros(1)))
