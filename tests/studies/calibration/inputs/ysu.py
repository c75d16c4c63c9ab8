import numpy as np

from scm.mixing import Diagnostic, column_closure


def pblh(column, ths, ricr):
    z = column.z
    prev = 0.0
    for k in range(1, len(z)):
        rib = (
            column.buoyancy
            * (column.theta_v[k] - ths)
            * z[k]
            / max(column.u[k] ** 2 + column.v[k] ** 2, 1.0)
        )
        if k == 1:
            prev = (
                column.buoyancy
                * (column.theta_v[0] - ths)
                * z[0]
                / max(column.u[0] ** 2 + column.v[0] ** 2, 1.0)
            )
        if rib > ricr:
            f = min(max((ricr - prev) / (rib - prev + 1e-12), 0.0), 1.0)
            return z[k - 1] + f * (z[k] - z[k - 1])
        prev = rib
    return z[-1]


@column_closure(
    diagnostics=[Diagnostic("hpbl", "m", "YSU depth", place="series")],
    regimes=["stable", "neutral", "convective"],
)
def ysu(column, hpbl, b=6.8, ent=0.15, ri_stable=0.25, lam=30.0):
    """Hong, Noh and Dudhia (2006)."""
    zf = column.z_face
    us, B = column.ustar, column.buoyancy * column.wtheta_v
    kap = column.kappa
    ricr = 0.0 if B > 0 else ri_stable
    h = pblh(column, column.theta_v[0], ricr)
    ws0 = 1e-3
    if B > 0:
        ws0 = (us**3 + 8 * kap * B * h * 0.5) ** (1 / 3)
        h = pblh(column, column.theta_v[0] + min(b * column.wtheta_v / ws0, 3.0), 0.0)
        ws0 = (us**3 + 8 * kap * B * h * 0.5) ** (1 / 3)
    hpbl[0] = h
    km = np.zeros(len(zf))
    kh = np.zeros(len(zf))
    for k in range(1, len(zf) - 1):
        z = zf[k]
        length = 1 / (1 / (kap * z) + 1 / lam)
        ri = max(column.ri[k], -100.0)
        if ri > 0:
            kh[k] = length * length * column.shear[k] / (1 + 5 * ri) ** 2
            km[k] = kh[k] * min(1 + 2.1 * ri, 4.0)
        else:
            km[k] = length * length * column.shear[k] * (1 - 8 * ri / (1 + 1.746 * np.sqrt(-ri)))
            kh[k] = length * length * column.shear[k] * (1 - 8 * ri / (1 + 1.286 * np.sqrt(-ri)))
        if z < h:
            if B > 0:
                ws = (us**3 + 8 * kap * B * z) ** (1 / 3)
                zeta = 0.1 * h * column.inverse_obukhov
                pr0 = (1 - 16 * zeta) ** -0.25 + b * kap * 0.1
                pr = 1 + (pr0 - 1) * np.exp(-3 * (z - 0.1 * h) ** 2 / h**2)
                column.countergradient[k] = b / (ws0 * h)
                column.nonlocal_wtheta[k] = (
                    -ent * (B * h + 5 * us**3) / (column.buoyancy * h) * (z / h) ** 3
                )
            else:
                ws = us / (1 + 5 * z * column.inverse_obukhov)
                pr = 1.0
            kk = kap * ws * z * (1 - z / h) ** 2
            km[k] = max(kk, km[k] * (z / h) ** 2)
            kh[k] = max(kk / pr, kh[k] * (z / h) ** 2)
    return km, kh
