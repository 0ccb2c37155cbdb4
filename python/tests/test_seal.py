import base64
import collections
import gc
import hashlib
import json
import struct
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sketchproof
from sketchproof._prover import LocalProver

FRAME = pd.DataFrame(np.random.default_rng(1).normal(size=(300, 2)), columns=["x", "y"])


def test_a_seal_answers_without_tickets_and_matches_names():
    sketch = sketchproof.sketch(FRAME[::-1], tickets=1)
    seal = sketchproof.seal(sketch)
    assert (seal.id, sketch.tickets_left) == (sketchproof.seal(FRAME).id, 1)
    del sketch
    gc.collect()
    for x in (0, 1):
        result = sketchproof.verify(seal, "count", box=[x, 9, -9, 9], plot=False)
        assert (result.proof, result.answer.count) == ("seal", (x <= FRAME.x).sum())
    at = FRAME.iloc[7][["y", "x"]]
    assert (
        sketchproof.verify(
            sketchproof.Seal(seal.path), "point", at=at, dataset=str(seal._files[0])
        ).answer.count
        == 1
    )


def test_a_model_is_checked_against_a_seal():
    linear = pytest.importorskip("sklearn.linear_model")
    model = linear.LinearRegression().fit(FRAME[["x"]], FRAME.y)
    assert sketchproof.check(model, sketchproof.seal(FRAME), target="y").proof == "seal"


def test_a_saved_proof_is_checked_offline(tmp_path):
    seal, proof = sketchproof.seal(FRAME, tmp_path / "a.seal"), tmp_path / "ball.proof"
    asked = sketchproof.verify(seal, "ball", save_proof=proof)
    for own in (seal, tmp_path / "a.seal", seal.id):
        checked = sketchproof.check(proof, seal=own)
        assert (checked.answer, checked.seal["trusted"]) == (asked.answer, True)
    with pytest.warns(UserWarning, match="yet to trust"):
        unsure = sketchproof.check(proof)
    assert "untrusted_seal" in repr(unsure)
    assert "yet to trust" in unsure.svg
    with pytest.raises(sketchproof.RejectedError):
        sketchproof.check(proof, seal=sketchproof.seal(FRAME[1:]))
    proof.write_bytes(proof.read_bytes()[:-5])
    with pytest.raises(sketchproof.InputError, match="cut off"):
        sketchproof.check(proof, seal=seal)


def test_a_prover_seals_a_sketch_whose_file_is_gone(tmp_path):
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    FRAME[1:].to_csv(tmp_path / "b.csv", index=False)
    sketchproof.sketch(tmp_path / "a.csv", tmp_path / "a.sketch")
    with LocalProver([tmp_path / "a.csv", tmp_path / "b.csv"]) as prover:
        (tmp_path / "a.csv").unlink()
        link = {"prover": prover.url, "token": prover.token}
        assert sketchproof.seal(tmp_path / "a.sketch", **link).points == len(FRAME)
        with pytest.raises(sketchproof.UnansweredError, match="other data"):
            sketchproof.seal(tmp_path / "a.sketch", tmp_path / "a.seal", dataset="b.csv", **link)
    assert not (tmp_path / "a.seal").exists()


def test_a_wide_table_warns():
    with pytest.warns(UserWarning, match="the roll"):
        sketchproof.seal(np.eye(20))


# What follows is docs/seal-format.md, and shares nothing with the command.


def uint(v):
    return bytes([v]) if v < 128 else bytes([v & 127 | 128]) + uint(v >> 7)


def floats(values):
    return b"".join(struct.pack("<d", x + 0.0) for x in values)


def units(x):
    return int(Fraction(x) * 2**1074)


def variables(point):
    return [x < 0 for x in point] + [
        abs(units(x)) >> b & 1 for b in range(2097, -1, -1) for x in point
    ]


def column_sum(v, z=0):
    while v and v % 256 == 0:
        v, z = v // 256, z + 1
    length = max(v, ~v).bit_length() // 8 + 1
    return uint(length) + uint(z) + v.to_bytes(length, "little", signed=True) if v else b"\0"


def entry(rows):
    if len(rows) <= 8:
        hashed = b"\0" + b"".join(uint(n) + floats(p) for p, n in rows)
    else:
        first, last = variables(rows[0][0]), variables(rows[-1][0])
        k = next(k for k in range(len(first)) if first[k] != last[k])
        hashed = b"\1" + b"".join(
            entry([r for r in rows if variables(r[0])[k] == b]) for b in (0, 1)
        )
    columns = list(zip(*(p for p, _ in rows), strict=True))
    sums = b"".join(column_sum(sum(n * units(p[j]) for p, n in rows)) for j in range(len(columns)))
    box = floats(map(min, columns)) + floats(map(max, columns))
    return uint(sum(n for _, n in rows)) + box + sums + hashlib.sha256(hashed).digest()


def runs(column):
    bits = {b for x in column for b in range(2098) if abs(units(x)) >> b & 1}
    bits |= {2104} if min(column) < 0 else set()
    starts, ends = (
        sorted(b for b in bits if b - 1 not in bits),
        sorted(b + 1 for b in bits if b + 1 not in bits),
    )
    pairs = zip([0, *ends], starts, ends, strict=False)
    return uint(len(starts)) + b"".join(
        uint(start - last) + uint(end - start) for last, start, end in pairs
    )


def moment(m, e):
    while m and m % 2 == 0:
        m, e = m // 2, e + 1
    length = (abs(m).bit_length() + 7) // 8
    exponent = uint(2 * e if e >= 0 else -2 * e - 1)
    return uint(2 * length + (m < 0)) + exponent + abs(m).to_bytes(length, "little") if m else b"\0"


def row_hash(point):
    h = 0x243F6A8885A308D3
    for x in point:
        high, low = divmod((h ^ int.from_bytes(floats([x]), "little")) * 0x9E3779B97F4A7C15, 2**64)
        h = high ^ low
    return h


@pytest.mark.parametrize(
    "vector",
    json.loads((Path(__file__).parents[2] / "docs/seal-vectors.json").read_text()),
    ids=lambda vector: vector["name"],
)
def test_the_specification_gives_the_ids(vector):
    names, *lines = (line.split(",") for line in vector["csv"].split())
    points = [tuple(map(float, line)) for line in lines]
    root = entry(sorted(collections.Counter(points).items(), key=lambda row: variables(row[0])))
    assert root.hex() == vector["root"]
    d = range(len(names))
    hashed = [
        b"\2" + uint(len(names)),
        *(uint(len(names[j])) + names[j].encode() + runs([p[j] for p in points]) for j in d),
        (sum(map(row_hash, points)) % 2**64).to_bytes(8, "little") + root,
        *(moment(sum(units(p[j]) for p in points), -1074) for j in d),
        *(moment(sum(units(p[i]) * units(p[j]) for p in points), -2148) for i in d for j in d[i:]),
    ]
    digest = hashlib.sha256(b"".join(hashed)).digest()
    assert base64.b32encode(digest)[:32].decode().lower() == vector["id"]
