# Nodes and labels are the bytes of uint32 arrays, weights of float64 and row starts of uint64.

from pathlib import Path
from typing import Generic, TypeAlias, TypeVar, final

_T = TypeVar("_T")
_Json: TypeAlias = str
_Pairs: TypeAlias = tuple[bytes, bytes]
# Labels, or a file and its layout.
_Partition: TypeAlias = bytes | tuple[str, str | None]
# Whether they are uint64 numbers, or else texts that each end in the byte 0xFF.
_Ids: TypeAlias = tuple[bool, bytes]
_Steps: TypeAlias = list[tuple[_Json, _Json, bytes]]

VERSION: str

@final
class Task(Generic[_T]):
    def next_event(self, seconds: float) -> tuple[str, str, float | None]: ...
    def stop(self) -> None: ...
    def result(self) -> _T: ...

@final
class Settings:
    def __new__(cls, inputs: list[str], flags: list[str]) -> Settings: ...
    def choose_columns(
        self, names: list[str], samples: list[list[str]]
    ) -> tuple[list[int], int | None, str | None, str | None]: ...

@final
class Graph:
    @staticmethod
    def from_edges(
        nodes: int, ends: _Pairs, weights: bytes | None, settings: Settings
    ) -> Task[Graph]: ...
    @staticmethod
    def from_rows(starts: bytes, columns: bytes, settings: Settings) -> Task[Graph]: ...
    @staticmethod
    def open(settings: Settings) -> Task[tuple[Graph, _Ids]]: ...
    def cluster(
        self, start: _Partition | None, settings: Settings
    ) -> Task[tuple[_Json, bytes]]: ...
    def score(
        self, partition: _Partition, truth: _Pairs | None, settings: Settings
    ) -> Task[tuple[_Json, _Json]]: ...
    def sweep(
        self, start: _Partition | None, truth: _Pairs | None, settings: Settings
    ) -> Task[_Steps]: ...

def run_job(settings: Settings) -> Task[tuple[_Json, bytes, _Ids, Path]]: ...
def sweep_job(settings: Settings) -> Task[tuple[_Steps, _Ids, Path]]: ...
def program(arguments: list[str]) -> int: ...
