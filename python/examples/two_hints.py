"""Break the paper's instance with two hints, then choose parameters that withstand them."""

import planted

# The paper's size: 11 slices of 60 × 60 over GF(131), which hide a space of dimension 20.
instance, secret = planted.generate(60, 131, hints=2, seed=1)
for hints in range(3):
    cost = planted.estimate(60, 131, hints=hints)
    print(f"hints = {hints}: at most {cost.security_bits:.0f} bits, by {cost.cheapest}")

# Each hint gives 11 linear conditions on the space. What is left is only twice as large as it.
assert instance.hints is not None
left = len(instance.tensor.complement(instance.hints)) - 2
print(f"The hints leave {instance.d - 2} dimensions to find among {left}.")

# The attacker holds two plain arrays.
found = planted.solve(instance.slices, q=131, d=20, hints=instance.hints)
assert planted.verify(instance, found)
assert planted.rank([*found.basis, *secret], q=131) == 20
print(f"The {found.method} attack found the planted space in {found.seconds:.3f} s.")

# The referee of a PSM holds two such hints. Keep m, d and q, and let n grow until it is safe.
safe = planted.psm_parameters(131, m=11, d=20)
cost = planted.estimate(safe.n, safe.q, m=safe.m, d=safe.d, hints=2)
assert safe.is_proven and cost.security_bits >= 128
print(f"n = {safe.n} gives {safe.security_bits} bits. That rests on {safe.rests_on}.")

instance, _ = planted.generate(safe.n, safe.q, m=safe.m, d=safe.d, hints=2, seed=1)
verdict = planted.distinguish(instance).verdict
assert verdict == "undecided"
print(f"At n = {safe.n}, whether anything was planted at all is {verdict}.")
