"""A second dealer, written from docs/sharing-format.md and docs/psm-format.md.

It is slow and plain, and shares no code with the product. That both give the same bytes shows
that the specifications are complete. PSM is implemented for tables over GF(2) only.
"""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
from blake3 import blake3
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from numpy.typing import NDArray

CHUNK = 1 << 18
Array = NDArray[np.int64]


def h(purpose: str, data: bytes, length: int) -> bytes:
    return bytes(blake3(data, derive_key_context=f"planted 1 {purpose}").digest(length))


def u32(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(4, "little") for number in numbers)


def text(string: str) -> bytes:
    return u32(len(string.encode())) + string.encode()


def texts(strings: Sequence[str]) -> bytes:
    return u32(len(strings)) + b"".join(map(text, strings))


def pack_bits(bits: Iterable[int]) -> bytes:
    return np.packbits(np.array(list(bits), dtype=np.uint8), bitorder="little").tobytes()


def stream_bits(purpose: str, seed: bytes, count: int, index: int) -> Array:
    stream = np.frombuffer(h(purpose, seed + u32(index), count // 8 + 1), dtype=np.uint8)
    return np.unpackbits(stream, bitorder="little")[:count].astype(np.int64)


def armour(label: str, heading: dict[str, str], body: bytes) -> bytes:
    data = b"\x01" + body
    data += h("armour", label.encode() + b"\n" + data, 8)
    encoded = base64.b64encode(data).decode().rstrip("=")
    lines = [f"-----BEGIN PLANTED {label}-----"]
    lines += [f"{name}: {value}" for name, value in heading.items()] + ["Data:"]
    lines += [encoded[start : start + 64] for start in range(0, len(encoded), 64)]
    return "\n".join([*lines, f"-----END PLANTED {label}-----", ""]).encode()


def times(a: Array, b: Array) -> Array:
    """Products in GF(256), modulo x^8 + x^4 + x^3 + x + 1."""
    product = np.zeros_like(a * b)
    for bit in range(8):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ (a >> 7) * 283
    return product


def mask(seed: bytes, m: int, one: bytes, other: bytes) -> list[int]:
    u, v = np.array(list(one)), np.array(list(other))
    i, j = np.triu_indices(len(u), 1)
    weights = times(u[i], v[j]) ^ times(u[j], v[i])
    slices = (np.array(list(h("sharing tensor", seed + u32(k), len(i)))) for k in range(m))
    return [int(np.bitwise_xor.reduce(times(entries, weights))) for entries in slices]


def payload(key: bytes, secret: bytes) -> bytes:
    last, cipher = len(secret) // CHUNK, ChaCha20Poly1305(key)

    def sealed(index: int) -> bytes:
        nonce = bytes(7) + index.to_bytes(4, "big") + bytes([index == last])
        return cipher.encrypt(nonce, secret[index * CHUNK : (index + 1) * CHUNK], None)

    return b"".join(map(sealed, range(last + 1)))


def share(
    coins: bytes, n: int, names: Sequence[str], edges: Sequence[tuple[int, int]], secret: bytes
) -> tuple[bytes, list[bytes]]:
    """The public file and the shares, at the proven level."""
    d, m, seed = len(names), 16, h("dealer seed", coins, 32)
    vectors = [h("dealer share", coins + u32(i), n) for i in range(d)]
    x = h("dealer key", coins + u32(0), m)
    fields = b"\x00" + u32(128, d - 1, n, m) + seed + texts(names)
    fields += pack_bits(pair in edges for pair in combinations(range(d), 2))
    fields += b"".join(h("sharing share", seed + u32(i) + vectors[i], 32) for i in range(d))
    for i, j in sorted(edges):
        fields += bytes(
            a ^ b for a, b in zip(x, mask(seed, m, vectors[i], vectors[j]), strict=True)
        )
    header = b"planted-sharing/1\n" + u32(len(fields)) + fields
    key = h("sharing payload key", header + x, 32)
    header += h("sharing commitment", header + x, 32)
    sharing = h("sharing id", header, 16)
    public = header + sharing + payload(key, secret)
    start = sharing + blake3(public).digest()
    return public, [
        armour(
            "SHARE",
            {"Party": name, "Sharing": sharing.hex()},
            start + u32(i) + text(name) + vectors[i],
        )
        for i, name in enumerate(names)
    ]


def binary_inverse(matrix: Array) -> Array | None:
    size = len(matrix)
    both = np.hstack([matrix, np.eye(size, dtype=np.int64)])
    for column in range(size):
        candidates = [row for row in range(column, size) if both[row, column]]
        if not candidates:
            return None
        both[[column, candidates[0]]] = both[[candidates[0], column]]
        both[(both[:, column] == 1) & (np.arange(size) != column)] ^= both[column]
    return both[:, size:]


def hiding(coins: bytes, d: int, n: int) -> tuple[Array, Array]:
    """X, and the inverse of its first d columns."""
    bits = stream_bits("dealer rows", coins, 200 * d * n, 0)
    while True:
        p, bits = bits[: d * d].reshape(d, d), bits[d * d :]
        if (inverse := binary_inverse(p)) is not None:
            y = bits[: d * (n - d)].reshape(d, n - d)
            return np.hstack([p, p @ y % 2]), inverse


def block(seed: bytes, k: int, x: Array, inverse: Array, bits: Array) -> bytes:
    (d, n), r0 = x.shape, len(bits)
    i, j = np.triu_indices(n, 1)
    seeded, lift = np.zeros((n, n), dtype=np.int64), np.zeros((d, d), dtype=np.int64)
    seeded[i[j >= d], j[j >= d]] = stream_bits("psm tensor", seed, int((j >= d).sum()), k)
    lift[:r0, r0:] = bits
    leading = inverse @ (lift + lift.T + x @ (seeded + seeded.T) @ x.T) @ inverse.T % 2
    return pack_bits(leading[np.triu_indices(d, 1)])


def psm(
    coins: bytes,
    n: int,
    labels: Sequence[Sequence[str]],
    cells: Sequence[Sequence[str]],
    inputs: Sequence[str],
) -> dict[str, bytes]:
    """Every file of one evaluation, by name, at the proven level."""
    values = list(dict.fromkeys(cell for row in cells for cell in row))
    places = np.array([[values.index(cell) for cell in row] for row in cells])
    (r0, r1), m = places.shape, (len(values) - 1).bit_length()
    function, seed = text(f"a table of {r0} by {r1}") + u32(2, 0), h("dealer seed", coins, 32)
    x, inverse = hiding(coins, r0 + r1, n)
    body = b"\x00" + u32(128) + function + u32(n, m, r0 + r1) + seed + b"\x00" + texts(values)
    body += b"".join(block(seed, k, x, inverse, places >> k & 1) for k in range(m))
    setup = h("psm id", body, 16)
    files = {"public.planted": armour("PSM PUBLIC", {"Setup": setup.hex()}, body)}
    for side, (name, rows) in enumerate([("row", x[:r0]), ("column", x[r0:])]):
        heading, start = {"Side": name, "Setup": setup.hex()}, setup + bytes([side])
        key = start + function + u32(n) + b"\x00" + texts(labels[side])
        unit = np.array([label == inputs[side] for label in labels[side]], dtype=np.int64)
        vector = pack_bits(unit @ rows)
        receipt = h("psm input", vector + pack_bits(unit), 32)
        files[f"{name}.key"] = armour("PSM KEY", heading, key + b"".join(map(pack_bits, rows)))
        files[f"{name}-spent.key"] = armour("PSM SPENT KEY", heading, key + vector + receipt)
        files[f"{name}.message"] = armour("PSM MESSAGE", heading, start + vector)
    return files
