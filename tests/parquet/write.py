"""Writes the files beside it. All but `other-*` hold the path 1-2-3-4."""

from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd  # type: ignore[import-untyped]
import pyarrow as pa  # type: ignore[import-untyped]
import pyarrow.parquet as pq  # type: ignore[import-untyped]

FOLDER = Path(__file__).parent
PATH = {"source": [1, 2, 3], "target": [2, 3, 4]}


def write(name: str, table: Any, **options: Any) -> None:
    pq.write_table(table, FOLDER / f"{name}.parquet", store_schema=False, **options)


def path_of(kind: Any) -> Any:
    return pa.table({name: pa.array(ids).cast(kind) for name, ids in PATH.items()})


def main() -> None:
    write("int64-snappy", pa.table(PATH))
    write("int32-plain", path_of(pa.int32()), compression="none", use_dictionary=False)
    write("strings-zstd", path_of(pa.string()), compression="zstd", use_dictionary=False)
    write("floats-gzip", path_of(pa.float64()), compression="gzip")
    write(
        "groups-v2-lz4",
        pa.table(PATH),
        compression="lz4",
        row_group_size=2,
        data_page_version="2.0",
    )
    write(
        "decimals",
        pa.table({name: [Decimal(node) for node in ids] for name, ids in PATH.items()}),
    )
    write("empty-row", pa.table({"source": [1, None, 2, 3], "target": [2, None, 3, 4]}))
    write(
        "columns",
        pa.table(
            {
                "tags": [[1], [], [2, 3]],
                "Dst": PATH["target"],
                "weight": [0.5, -1, 2],
                "Src": PATH["source"],
            }
        ),
    )
    frame = pd.DataFrame({"who": PATH["source"], "whom": PATH["target"]}, index=[7, 5, 9])
    write("pandas-index", pa.Table.from_pandas(frame))

    typed = {
        "seen": pa.array([1, 2, 3], pa.timestamp("ns")),
        "half": pa.array([0.5, -2, 1000]).cast(pa.float16()),
        "p": PATH["source"],
        "flag": [True, False, True],
        "q": PATH["target"],
    }
    write("typed", pa.table(typed))

    for bits, limit in [(32, 2**24), (64, 2**53)]:
        ids = pa.array([limit - 1.0, float(limit)], pa.type_for_alias(f"float{bits}"))
        write(f"other-float{bits}", pa.table({"source": [1, 2], "target": ids}))
    write(
        "other-lists",
        pa.table({"who": [1, 2, 3], "whom": [[2, 3], [3], [4]], "n": [2, 1, 1]}),
    )
    write("other-targets", pa.table({"year": [2020, 2021], "dst": [2, 3]}))
    names = pa.array(["Zoë", "a b", "Zoë"]).dictionary_encode()
    write("other-dictionary", pa.table({"from": names, "to": ["007", "Zoë", "x"]}))
    write(
        "other-extremes",
        pa.table({"source": pa.array([2**64 - 1], pa.uint64()), "target": [-(2**63)]}),
    )
    write(
        "other-binary",
        pa.table({"from": [b"\x01a"], "to": [b"\xff\x00"]}).cast(
            pa.schema({"from": pa.binary(2), "to": pa.binary(2)})
        ),
    )
    write("other-brotli", pa.table(PATH), compression="brotli")
    write(
        "checksums",
        pa.table(PATH),
        compression="none",
        use_dictionary=False,
        write_page_checksum=True,
        write_statistics=False,
    )
    write("other-null", pa.table({"source": [1, 2], "target": [2, None]}))
    write("other-nodes", pa.table({"name": ["Ann", None], "id": [8, 9]}))
    zeros = [0] * 300_000
    write(
        "other-large-pages",
        pa.table({"source": zeros, "target": zeros}),
        compression="zstd",
        use_dictionary=False,
        data_page_size=4 << 20,
        max_rows_per_page=1 << 20,
    )


if __name__ == "__main__":
    main()
