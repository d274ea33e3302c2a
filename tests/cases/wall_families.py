"""Undriven contact lines of real fluids on random solids, and what they must conserve.

A family maps a seed to options. Lengths in the formulas are shares of the box's side L. S and H
are coordinates along the solid's top and above it, and R is the distance from its middle.
"""
import numpy as np
from boxes import total_energy

# Density and viscosity, and the surface tension of each pair, in SI units.
FLUIDS = {"water": (998, 1e-3), "air": (1.2, 1.8e-5), "oil": (960, 0.05), "glycerol": (1260, 1.2),
          "mercury": (13530, 1.5e-3), "hexane": (655, 3e-4)}
PAIRS = [("water", "air", 0.072)] * 2 + [
    ("oil", "air", 0.021), ("glycerol", "air", 0.063), ("mercury", "air", 0.48),
    ("water", "oil", 0.035), ("hexane", "water", 0.05)]
ROD_RADIUS = 0.24


class Draw:
    """A box of two fluids, with a frame that is placed and turned at random."""

    def __init__(self, family, seed, deep=False, round_share=0.3, top=(0.36, 0.44)):
        self.random = np.random.default_rng([family, seed])
        *pair, self.tension = PAIRS[self.random.integers(len(PAIRS))]
        self.fluids = [FLUIDS[name] for name in self.random.permutation(pair)]
        self.side = float(f"{10**self.between(-3.7, -2.2):.2g}")
        self.cells = int(self.between(26, 33) if deep else self.between(40, 53))
        self.axisymmetric = not deep and self.between(0, 1) < round_share
        self.options = self.box(deep) + self.frame(deep, self.between(*top))

    def between(self, least, most):
        return round(self.random.uniform(least, most), 4)

    def box(self, deep):
        inside, outside = self.fluids
        return (f"-define_L {self.side} -domain {','.join(['0,L'] * (2 + deep))} "
                f"-cells {','.join([str(self.cells)] * (2 + deep))} -forces "
                f"-axisymmetric {self.axisymmetric} -surface_tension {self.tension} "
                f"-inside_density {inside[0]} -inside_viscosity {inside[1]} -outside_density "
                f"{outside[0]} -outside_viscosity {outside[1]} -max_steps {150 if deep else 600} ")

    def frame(self, deep, top):
        middle, turn = self.between(0.47, 0.53), self.between(-0.4, 0.4)
        if self.axisymmetric:
            middle = turn = 0
        x, y = f"(x/L-{middle})", f"(y/L-{top})"
        z = f"z/L-{self.between(0.47, 0.53)}" if deep else 0
        return (f"-define_S {x}*cos({turn})+{y}*sin({turn}) -define_D {z} -define_R hypot(S,D) "
                f"-define_H {y}*cos({turn})-{x}*sin({turn}) ")

    def drop(self):
        return f"hypot(R,H-{self.between(0.06, 0.14)})-{self.between(0.18, 0.22)}"

    def case(self, solid, interface, degrees=None):
        degrees = degrees or round(self.between(25, 155))
        return (f"{self.options} -solid '{solid}' -interface '{interface}' "
                f"-solid_contact_angle {degrees}")


def settling(seed, deep=False):
    """A drop starts at the wrong angle on a post, a block, a slope or a thin plate."""
    draw = Draw(0, seed, deep)
    reach, thickness = draw.between(0.14, 0.26), draw.between(2.5, 4) / draw.cells
    across = "max(abs(S),abs(D))"
    drop, kind = draw.drop(), draw.random.integers(4)
    if kind == 0:
        return draw.case(f"max({across}-{reach + 0.1},H,-H-{thickness})",
                         f"max({drop},-H-{thickness / 2})")
    solids = f"hypot(R,H+{0.6 * reach})-{0.6 * reach}", f"max({across}-{reach},H)", "H"
    return draw.case(solids[kind - 1], drop)


def settling_3d(seed):
    """The same in 3D, where blocks and plates are square."""
    return settling(seed, deep=True)


def corner(seed):
    """A drop starts in a groove or a funnel whose walls meet at 70 to 140 degrees."""
    draw = Draw(1, seed, top=(0.2, 0.3))
    half = np.radians(draw.between(35, 70))
    return draw.case(f"H*sin({half})-R*cos({half})", draw.drop(), round(draw.between(60, 150)))


def grains(seed):
    """A drop starts on a row of round grains, with gaps of three cells and more between them."""
    draw = Draw(2, seed, round_share=0)
    radii = [draw.between(0.07, 0.1) for _ in range(4)]
    discs = (f"hypot(S-({0.28 * k - 0.42 + draw.between(-0.003, 0.003):.4f}),H+{radius})-{radius}"
             for k, radius in enumerate(radii))
    return draw.case(f"min({','.join(discs)})", draw.drop(), round(draw.between(50, 150)))


def hysteresis(seed):
    """A drop of `settling` on a solid with 10 to 40 degrees of hysteresis."""
    random = np.random.default_rng([3, seed])
    receding = round(random.uniform(30, 110))
    return (f"{settling(seed)} -solid_receding_angle {receding} "
            f"-solid_advancing_angle {receding + round(random.uniform(10, 40))}")


def pinned(seed):
    """A cap on the end of a rod, within the range of Gibbs: an exact state of rest. Returns the
    options, the wetted area and the capillary speed."""
    draw = Draw(4, seed, round_share=0.4, top=(0.3, 0.35))
    degrees = round(draw.between(25, 60))
    cap = np.radians(degrees + draw.between(15, 65))
    sphere = f"hypot(R,H+({ROD_RADIUS / np.tan(cap)}))-{ROD_RADIUS / np.sin(cap)}"
    radius, (density, viscosity) = ROD_RADIUS * draw.side, np.max(draw.fluids, axis=0)
    return (draw.case(f"max(R-{ROD_RADIUS},H)", f"max({sphere},-H-0.001)", degrees),
            np.pi * radius**2 if draw.axisymmetric else 2 * radius,
            min(draw.tension / viscosity, np.sqrt(draw.tension / (density * radius))))


def rests(history, wetted, speed):
    """Over the last sixth of the steps."""
    late = history["max_speed"][-len(history["t"]) // 6:]
    return late.max() < 1e-3 * speed and abs(history["solid_wetted_area"][-1] / wetted - 1) < 0.05


def energy_gain(result):
    """The greatest rise of the total energy, over the surface energy released or 2% of the
    interface's own."""
    history, tension = result.history, float(result.summary["options"]["surface_tension"])
    energy, surface = total_energy(history), history["surface_energy"]
    released = max(surface[0] - surface.min(), 0.02 * tension * history["interface_area"][0])
    return float((energy - np.minimum.accumulate(energy)).max() / released)


def new_bodies(history):
    return int(history["bodies"].max() - history["bodies"][0])
