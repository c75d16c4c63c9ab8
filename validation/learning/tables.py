"""A first-order closure whose stability functions are tables."""

import scm

RI = (0.05, 0.1, 0.2, 0.4, 0.8)
START = (0.6, 0.4, 0.2, 0.1, 0.05)


def look_up(ri, table):
    """1 in neutral air, exponential between the entries, and falling as 1/Ri² beyond them."""
    last_ri, last = 0.0, 1.0
    for k in range(len(RI)):
        if ri < RI[k]:
            return last * (table[k] / last) ** ((ri - last_ri) / (RI[k] - last_ri))
        last_ri, last = RI[k], table[k]
    return last * (last_ri / ri) ** 2


@scm.closure(regimes=["stable", "neutral"])
def tables(air, f_m=START, f_h=START):
    """Mixing with tables for f_m(Ri) and f_h(Ri), and Sorbjan's mixing length."""
    neutral = scm.similarity.blackadar_length(air.z, 12.0) ** 2 * air.shear
    if air.ri < 0:
        km = neutral * (1 - 16 * air.ri) ** 0.5
        return km, km / 0.9
    return neutral * look_up(air.ri, f_m), neutral * look_up(air.ri, f_h) / 0.9
