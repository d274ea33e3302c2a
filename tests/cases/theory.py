"""Exact solutions, and the quantities of a run that are compared with them."""
import numpy as np
from scipy import interpolate, optimize, special


def order(coarse, fine, refinement=2):
    return np.log(coarse / fine) / np.log(refinement)


def capillary_wave(t, density, viscosity, k=2 * np.pi):
    """Amplitude over its first value at unit surface tension, by inverting the Laplace transform
    of Prosperetti (1981)."""
    (r1, r2), (m1, m2) = density, viscosity
    omega2 = k**3 / (r1 + r2)
    frequency, step = np.linspace(0, 100 * np.sqrt(omega2), 10001, retstep=True)
    s = 1 + 1j * frequency
    a1, a2 = k - np.sqrt(k**2 + s * r1 / m1), k - np.sqrt(k**2 + s * r2 / m2)
    damping = (4 * k * (-r1 * r2 * s + k * (m2 - m1) * (r2 * a1 - r1 * a2)
                        + k**2 * (m1 - m2)**2 * a1 * a2 / s) / ((r1 + r2) * (r1 * a2 + r2 * a1)))
    lost = omega2 / (s * (s**2 + damping * s + omega2))
    lost[0] /= 2
    return np.array([1 - step / np.pi * np.sum(np.exp(s * time) * lost).real for time in t])


def wave_error(history, density, viscosity):
    """RMS error of the amplitude of capillary-wave.opts, over the first amplitude."""
    t = np.linspace(0, history["t"][-1], 200)
    amplitude = (0.25 - np.interp(t, history["t"], history["centroid_x"])) * np.pi**2 / 0.01
    return np.sqrt(np.mean((amplitude - capillary_wave(t, density, viscosity))**2))


def jet_growth_rate(k, nu):
    """Rayleigh's dispersion relation for a viscous jet of unit radius, density and tension."""
    def misfit(s):
        q = np.sqrt(k**2 + s / nu)
        ratio = special.iv(1, k) / special.iv(0, k)
        viscous = (special.ivp(1, k) / special.iv(0, k)
                   - 2 * k * q / (k**2 + q**2) * ratio * special.ivp(1, q) / special.iv(1, q))
        return s**2 + 2 * nu * k**2 * s * viscous - k * (1 - k**2) * ratio * (q**2 - k**2) / (
            q**2 + k**2)
    return optimize.brentq(misfit, 0.01, 1)


def slope(history, values, start, end=np.inf):
    chosen = (history["t"] >= start) & (history["t"] <= end)
    return np.polyfit(history["t"][chosen], values[chosen], 1)[0]


def growth_rate(history, start, end):
    return slope(history, np.log(np.maximum(history["kinetic_energy"], 1e-300)), start, end) / 2


def cap_height(degrees, spherical):
    """Of the cap that holds half a unit circle or sphere."""
    angle = np.radians(degrees)
    rise = 1 - np.cos(angle)
    if spherical:
        return rise * (2 / (rise**2 * (3 - rise)))**(1 / 3)
    return rise * np.sqrt(np.pi / 2 / (angle - np.sin(angle) * np.cos(angle)))


def on_mirror_plane(field, axis):
    return (9 * field.take(0, axis) - field.take(1, axis)) / 8


def drop_height(level_set, h):
    """Along y, of a drop that is symmetric about x = 0 and z = 0."""
    column = on_mirror_plane(level_set, -1)
    column = on_mirror_plane(column, 0) if column.ndim == 2 else column
    top = np.flatnonzero(column < 0).max()
    return h * (top + 0.5 + column[top] / (column[top] - column[top + 1]))


def deformation(level_set, h):
    """(L - B) / (L + B) in the plane z = 0, of a drop of unit size in the middle of that plane."""
    plane = on_mirror_plane(level_set, 0)
    y, x = (h * (np.arange(n) - (n - 1) / 2) for n in plane.shape)
    spline = interpolate.RectBivariateSpline(y, x, plane)
    radii = [optimize.brentq(lambda r: spline.ev(r * np.sin(a), r * np.cos(a)), 0.5, 1.5)
             for a in np.linspace(0, np.pi, 180)]
    return (max(radii) - min(radii)) / (max(radii) + min(radii))


def taylor_deformation(capillary, gap):
    """Taylor (1934) for equal viscosities, with the wall correction of Shapira and Haber (1990)."""
    return 35 / 32 * capillary * (1 + 5.6996 * 1.75 / gap**3)


def enclosed_area(level_set, h, columns):
    """Of the inside fluid in a slice of the columns, from a finely sampled spline."""
    fine = 16
    y, x = (np.arange(n) + 0.5 for n in level_set.shape)
    spline = interpolate.RectBivariateSpline(y, x, level_set)
    values = spline(*((np.arange(fine * a, fine * b) + 0.5) / fine
                      for a, b in ((0, len(y)), columns)))
    return np.clip(0.5 - values * fine / h, 0, 1).sum() * (h / fine)**2
