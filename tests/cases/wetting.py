"""Drops on walls and solids, and the shapes that they must come to."""
import numpy as np
import theory
from scipy import integrate, optimize

VISCOUS = ("-inside_density 1 -inside_viscosity 0.25 -outside_density 0.1 "
           "-outside_viscosity 0.025 -surface_tension 1")
WATERY = ("-inside_density 1 -inside_viscosity 0.004 -outside_density 0.0012 "
          "-outside_viscosity 7e-5 -surface_tension 1")


def box(lengths, per_unit, lower=(0, 0, 0)):
    cells = [round(per_unit * length) for length in lengths]
    ends = ",".join(f"{a},{a + n / per_unit}" for a, n in zip(lower, cells))
    return f"-domain {ends} -cells {','.join(map(str, cells))}"


def cap(degrees, kind):
    """The height and the radius of one that is as large as half a unit circle or sphere."""
    height = theory.cap_height(degrees, kind != "2D")
    return height, height / (1 - np.cos(np.radians(degrees)))


def sessile(degrees, kind="2D", per_radius=16, fluids=VISCOUS, start=90):
    """A cap of the angle `start` on the floor, in a box that fits the one that it will become."""
    height, radius = cap(degrees, kind)
    top, bend = cap(start, kind)
    width = max(1, radius * np.sin(np.radians(min(degrees, 90)))) + 0.5
    lengths = (width, max(1, height) + 0.4, width)[:3 if kind == "3D" else 2]
    options = {"2D": "", "axisymmetric": "-axisymmetric", "3D": "-zmin_type slip"}[kind]
    return (f"{fluids} {box(lengths, per_radius)} {options} -xmin_type slip "
            f"-interface hypot(x,y+{bend - top}{',z' * (kind == '3D')})-{bend} "
            f"-ymin_contact_angle {degrees}")


def height_error(result, degrees, kind="2D", per_radius=16):
    height = theory.drop_height(result.checkpoint["level_set"], 1 / per_radius)
    return height / theory.cap_height(degrees, kind != "2D") - 1


def on_slope(degrees, tilt, per_radius=16):
    """Half a unit circle on a plane that is tilted against the grid."""
    c, s = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    width = 2.1 if degrees >= 50 else 2.8
    lengths = (2 * width, 2 * width * s + (2.2 if degrees >= 50 else 1.2))
    return (f"{VISCOUS} {box(lengths, per_radius, (-width + 0.013, -width * s - 0.31))} "
            f"-solid {c}*y-{s}*x -interface hypot(x,y)-1 -solid_contact_angle {degrees}")


def on_ball(degrees, kind="2D", per_radius=16):
    """A drop of radius 0.8 that starts on the top of a unit cylinder or sphere."""
    lengths = (1.9, 3.1, 1.9)[:3 if kind == "3D" else 2]
    options = {"2D": "", "axisymmetric": "-axisymmetric", "3D": "-zmin_type slip"}[kind]
    z = ",z" * (kind == "3D")
    return (f"{VISCOUS} {box(lengths, per_radius, (0, -0.613, 0))} {options} -xmin_type slip "
            f"-solid hypot(x,y{z})-1 -interface hypot(x,y-1{z})-0.8 -solid_contact_angle {degrees}")


def lens(radius, apart, spherical):
    """The size of a ball, less what it shares with a unit one."""
    def segment(own, other):
        cosine = (apart**2 + own**2 - other**2) / (2 * apart * own)
        if spherical:
            return np.pi * own**3 * (1 - cosine)**2 * (2 + cosine) / 3
        return own**2 * (np.arccos(cosine) - cosine * np.sqrt(1 - cosine**2))
    whole = 4 / 3 * np.pi * radius**3 if spherical else np.pi * radius**2
    return whole - segment(radius, 1) - segment(1, radius)


def height_on_ball(degrees, spherical):
    def apart(radius):
        return np.sqrt(1 + radius**2 - 2 * radius * np.cos(np.radians(degrees)))
    volume = lens(0.8, 1, spherical)
    radius = optimize.brentq(lambda r: lens(r, apart(r), spherical) - volume, 0.3, 3)
    return apart(radius) + radius - 1


def ball_error(result, degrees, kind="2D", per_radius=16):
    top = theory.drop_height(result.checkpoint["level_set"], 1 / per_radius) - 0.613
    return (top - 1) / height_on_ball(degrees, kind != "2D") - 1


def slope_error(result, degrees, tilt):
    """Of the height of the centroid over the plane."""
    angle, history = np.radians(degrees), result.history
    c, s = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    radius = theory.cap_height(degrees, False) / (1 - np.cos(angle))
    exact = radius * (2 * np.sin(angle)**3 / (3 * (angle - np.sin(angle) * np.cos(angle)))
                      - np.cos(angle))
    return (c * history["centroid_y"][-1] - s * history["centroid_x"][-1]) / exact - 1


def loaded_drop(load, receding=70, advancing=100, solid=False, per_radius=16):
    """Half a unit circle on a periodic floor, pulled along it by `load` times the most that
    hysteresis can hold."""
    force = load * (np.cos(np.radians(receding)) - np.cos(np.radians(advancing))) / (np.pi / 2)
    wall = "solid" if solid else "ymin"
    return (f"{VISCOUS} {box((4, 1.75), per_radius, (-2, -0.27 * solid))} -xmin_type periodic "
            f"-xmax_type periodic -interface hypot(x,y)-1 -inside_force_x {force}*min(t/5,1) "
            f"{'-solid y' * solid} -{wall}_receding_angle {receding} "
            f"-{wall}_advancing_angle {advancing}")


def posts(share, degrees=120, cells=48):
    """Oil is pressed against a row of posts by `share` of their entry pressure (Purcell 1950)."""
    turn = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    entry = np.max(-np.cos(np.radians(degrees) - turn) / (0.5 - 0.3 * np.cos(turn)))
    return (f"{VISCOUS} {box((1.5, 0.5), cells, (-0.75, 0))} -ymin_type slip -ymax_type slip "
            f"-solid hypot(x,y)-0.3 -solid_contact_angle {degrees} -interface x+0.1 "
            f"-xmin_type pressure -xmin_pressure {share * entry}*min(0.5+t/10,1) "
            "-xmax_type pressure -xmin_interface -1")


def on_edge(degrees, height, offset=0.0, per_radius=12):
    """A cap of that height stands over a slot of unit half-width, on its sharp edges."""
    radius = (1 + height**2) / (2 * height)
    arc = f"hypot(x,y+{radius - height})-{radius}"
    return (f"{VISCOUS} {box((2, 2.5), per_radius, (0, -1 + offset))} -xmin_type slip "
            f"-solid max(y,1-x) -solid_contact_angle {degrees} "
            f"-interface y>0?{arc}:min({arc},x-1-min(-2*y,0.2))")


def dragged_meniscus(slip, cells, degrees=60, capillary=0.02, ratio=0.1):
    """Half a channel, whose wall slides under a meniscus so that the inside fluid advances."""
    return (f"{box((3, 1), cells, (-1.5, 0))} -boundary_type slip -ymin_type velocity "
            f"-ymin_u {-capillary} -ymin_slip_length {slip} -ymin_contact_angle {degrees} "
            "-interface x -surface_tension 1 -inside_density 0.1 -outside_density 0.1 "
            f"-inside_viscosity 1 -outside_viscosity {ratio} -end_time 40")


def apparent_angle(result):
    """Of the circular arc whose middle lags as far behind its mean as the meniscus's does."""
    phi = result.checkpoint["level_set"]
    h = 1 / phi.shape[0]
    top = [theory.drop_height(row[:, None].repeat(2, 1), h) - 1.5 for row in phi[-2:]]
    lag = -(9 * top[1] - top[0]) / 8

    def misfit(angle):
        radius = 1 / np.cos(angle)
        return radius - 0.5 * radius * (np.sin(angle) + radius * (np.pi / 2 - angle)) - lag
    return optimize.brentq(misfit, 0.05, 3.0)


def cox_integral(start, end, ratio=0.1):
    """g(end) - g(start) of Cox (1986). It is Ca ln(L / slip length) and a constant times Ca."""
    def slope(a):
        b, s, c = np.pi - a, np.sin(a), np.cos(a)
        return ((ratio * (a**2 - s**2) * (b + s * c) + (b**2 - s**2) * (a - s * c))
                / (2 * s * (ratio**2 * (a**2 - s**2) + 2 * ratio * (a * b + s**2) + b**2 - s**2)))
    return integrate.quad(slope, start, end)[0]


def tube(length, cells, degrees, solid=False, slip=0.1):
    """Of unit radius, open at both ends. The inside fluid comes in from below."""
    wall = "solid" if solid else "xmax"
    return (f"{box((1 + 0.3 * solid, length), cells)} -axisymmetric {'-solid 1-x' * solid} "
            f"-{wall}_contact_angle {degrees} -{wall}_slip_length {slip} -ymin_type pressure "
            "-ymax_type pressure -surface_tension 1 -inside_density 0.1 -outside_density 0.001 "
            "-inside_viscosity 1 -outside_viscosity 0.01")


def washburn_error(result, degrees, slip=0.1):
    """Of d(1/U)/dL, which the friction at the line and at the mouth does not enter."""
    length, t = result.history["volume"] / np.pi, result.history["t"]
    late = length > 0.5 * length[-1]
    exact = 8 * 0.99 / ((1 + 4 * slip) * 2 * np.cos(np.radians(degrees)))
    return 2 * np.polyfit(length[late], t[late], 2)[0] / exact - 1


def jurin(cells, degrees, solid=False, gravity=5):
    return (f"{tube(4, cells, degrees, solid)} -interface y-1.5 -gravity 0,{-gravity} "
            "-end_time 400")


def jurin_error(result, degrees, gravity=5):
    """Of the mean height. The outside fluid's column weighs on it too."""
    exact = (2 * np.cos(np.radians(degrees)) / gravity - 0.001 * 4) / 0.099
    return result.history["volume"][-1] / np.pi / exact - 1
