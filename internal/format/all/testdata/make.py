"""Write the test files that come from other programs. Run it in this folder."""

import datetime
import decimal

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import scipy.sparse
import shapely
import xlsxwriter

X, Y = [1.5, 3.0, 5.125], [2.0, 4.25, 7.0]
POINTS = np.column_stack([X, Y])


def both(name: str, table: pa.Table) -> None:
    pq.write_table(table, f"{name}.parquet", row_group_size=2)
    pyarrow.feather.write_feather(table, f"{name}.arrow", chunksize=2)


def columnar() -> None:
    frame = pd.DataFrame({"x": X, "y": Y, "wait": pd.to_timedelta([1, 2, 3], unit="s")})
    frame["month"] = pd.period_range("2020-01", periods=3, freq="M")
    both("times", pa.Table.from_pandas(frame))
    nulls = {
        "x": X,
        "untyped": pa.nulls(3),
        "typed": pa.nulls(3, pa.float64()),
        "lists": pa.nulls(3, pa.list_(pa.float64())),
        "y": Y,
    }
    pq.write_table(pa.table(nulls), "nulls.parquet", write_statistics=False)
    kinds = {
        "name": pa.array(["a", "b", "a", "c"]).dictionary_encode(),
        "code": pa.array([7, 9, 7, 9], pa.uint8()).dictionary_encode(),
        "half": np.array([0.5, 1, 2, 3], np.float16),
        "price": [decimal.Decimal(text) for text in ("-1.10", "2", "3", "0.25")],
        "v": pa.array([None, [1, 2], [3, None], [5, 6]], pa.list_(pa.int32())),
        "pos": [{"x": 1.0}, {"x": 2.0}, None, {"x": 4.0}],
        "tags": pa.array([[("a", 1)]] * 4, pa.map_(pa.string(), pa.int8())),
    }
    both("kinds", pa.table(kinds))
    vectors = [
        {"type": 0, "size": 3, "indices": [2], "values": [5.0]},
        {"type": 1, "values": [1.0, 2.0, 3.0]},
        None,
        {"type": 0, "size": 3, "indices": [], "values": []},
    ]
    both("spark", pa.table({"features": vectors}))
    polars = pl.DataFrame({"name": ["a" * 20, "b", "c"], "v": POINTS})
    polars.write_ipc("polars.arrow", compression="zstd")
    polars.write_ipc_stream("polars.arrows")
    pairs = [[{"key": "a", "value": 1}], [{"key": "b", "value": 2}]]
    pl.DataFrame({"m": pairs}).write_parquet("polars_map.parquet")


def encodings() -> None:
    runs = pa.RunEndEncodedArray.from_arrays([2, 3, 5], [1.5, None, 7.0])
    pyarrow.feather.write_feather(pa.table({"x": runs}), "runs.arrow", chunksize=4)
    pl.DataFrame({"x": X, "big": pl.Series([1, 2, 3], dtype=pl.Int128)}).write_ipc("int128.arrow")


def geometries() -> None:
    def frame(shapes: object, crs: int | None) -> geopandas.GeoDataFrame:
        return geopandas.GeoDataFrame({"id": [1, 2, 3]}, geometry=shapes, crs=crs)

    points = shapely.points(POINTS)
    frame(points, 4326).to_parquet("geo_native.parquet", geometry_encoding="geoarrow")
    frame(points, 4326).to_feather("geo.arrow")
    frame(points, 4326).assign(longitude=0).to_parquet("geo_clash.parquet")
    frame(points, 3857).to_parquet("geo_projected.parquet", write_covering_bbox=True)
    frame(shapely.points(X, Y, [0, 1, 2]), None).to_parquet("geo_z.parquet")
    frame(shapely.box(X, Y, 9, 9), None).to_parquet("geo_polygons.parquet")
    interleaved = pa.table(frame(points, None).to_arrow(geometry_encoding="geoarrow"))
    pyarrow.feather.write_feather(interleaved, "geo_interleaved.arrow")


def arrays() -> None:
    np.savez_compressed("one.npz", np.asfortranarray(POINTS))
    np.savez("two.npz", X=POINTS, y=[1, 2, 3])
    for layout in ("csr", "csc", "coo", "dia"):
        matrix = scipy.sparse.coo_array([[0, 1.5], [0, 0], [2, 3]]).asformat(layout)
        scipy.sparse.save_npz(f"{layout}.npz", matrix)


def workbooks() -> None:
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Survey of 2024"])
    sheet.merge_cells("A1:D1")
    sheet.append([])
    sheet.append(["when", "x", "y", "done", 'a "note"', "took"])
    for day, (x, y) in enumerate(zip(X, Y, strict=True), 1):
        took = datetime.timedelta(hours=day)
        sheet.append([datetime.date(2024, 1, day), x, y, True, "one,\ntwo", took])
        sheet.cell(sheet.max_row, 2).number_format = '0.0 "days"'
    sheet.append([None, "=SUM(B4:B6)", "=SUM(C4:C6)"])
    book.create_sheet("Empty")
    book.save("report.xlsx")
    with xlsxwriter.Workbook("sheets.xlsx") as out:
        for name, results in (("Saved", Y), ("Unsaved", [0, 0, 0])):
            page = out.add_worksheet(name)
            page.write_row(1, 1, ["x", "y"])
            for row, (x, y) in enumerate(zip(X, results, strict=True), 2):
                page.write_number(row, 1, x)
                page.write_formula(row, 2, f"=f(B{row + 1})", value=y)


columnar()
encodings()
geometries()
arrays()
workbooks()
