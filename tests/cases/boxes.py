"""Closed boxes of real fluids, drawn at random, and what they must conserve."""
import numpy as np

# Density and viscosity, and the surface tension of each pair, in SI units.
FLUIDS = {"water": (998, 1e-3), "air": (1.2, 1.8e-5), "oil": (910, 0.06),
          "glycerol": (1260, 1.4), "mercury": (13530, 1.5e-3)}
PAIRS = {("water", "air"): 0.072, ("oil", "air"): 0.032, ("glycerol", "air"): 0.063,
         ("mercury", "air"): 0.48, ("water", "oil"): 0.025, ("mercury", "water"): 0.41}


def random_interface(random, size, axisymmetric, heavy_inside):
    """Up to three drops or bubbles, above or below a layer, or a wavy layer alone."""
    x, y = f"x/{size}", f"y/{size}"
    shapes = [f"hypot(({x}-{0 if axisymmetric else random.uniform(0.15, 0.85):.3f})"
              f"*{random.uniform(0.8, 1.25):.2f},{y}-{random.uniform(0.2, 0.8):.3f})"
              f"-{random.uniform(0.1, 0.18):.3f}" for _ in range(random.integers(4))]
    if not shapes or random.random() < 0.3:
        depth = random.uniform(0.1, 0.25) if shapes else random.uniform(0.3, 0.7)
        wave = 0 if shapes else random.uniform(0.03, 0.2)
        height = y if heavy_inside else f"1-{y}"
        shapes.append(f"{height}-{depth:.3f}-{wave:.3f}*cos({random.integers(1, 4)}*pi*{x})")
    return f"min({','.join(shapes)})"


def random_box(seed):
    """The options of a box 0.3 mm to 30 cm wide, with 32 to 48 cells a side, for 600 steps."""
    random = np.random.default_rng(seed)
    pair = list(PAIRS)[random.integers(len(PAIRS))]
    inside, outside = (FLUIDS[name] for name in random.permutation(pair))
    size, cells = float(f"{0.3 * 10**random.uniform(-3, 0):.3g}"), random.integers(32, 49)
    axisymmetric = random.random() < 0.5
    return (f"-domain 0,{size},0,{size} -cells {cells},{cells} -axisymmetric {axisymmetric} "
            f"-interface '{random_interface(random, size, axisymmetric, inside > outside)}' "
            f"-inside_density {inside[0]} -inside_viscosity {inside[1]} "
            f"-outside_density {outside[0]} -outside_viscosity {outside[1]} "
            f"-surface_tension {PAIRS[pair]} -gravity 0,-9.81 -max_steps 600 "
            f"-boundary_type {random.choice(['wall', 'slip'])}")


def total_energy(history):
    return history["kinetic_energy"] + history["potential_energy"] + history["surface_energy"]


def energy_gain(history):
    """The greatest rise of the mechanical energy, over the most that the flow has released."""
    energy, kinetic = total_energy(history), history["kinetic_energy"]
    released = max((energy[0] - (energy - kinetic)).max(), kinetic.max())
    return float((energy - np.minimum.accumulate(energy)).max() / released)


def volume_loss(result):
    """The greatest change in the volume of either fluid, relative to that volume."""
    volume, (x0, x1, y0, y1) = result.history["volume"], result.checkpoint["domain"]
    box = (x1 - x0) * (y1 - y0) * (np.pi * x1 if result.checkpoint["axisymmetric"] else 1)
    return float(np.abs(volume - volume[0]).max() / min(volume[0], box - volume[0]))


def random_walls(seed):
    """The same box with a contact angle and, in two of three, a solid with another."""
    random = np.random.default_rng([seed, 1])
    options = random_box(seed)
    size = float(options.split(",")[1])
    x, y = (f"({axis}/{size}-{random.uniform(0.2, 0.8):.3f})" for axis in "xy")
    tilt = random.uniform(0, np.pi)
    across, along = (f"({np.cos(a):.3f}*{x}+{np.sin(a):.3f}*{y})" for a in (tilt, tilt + np.pi / 2))
    plate = f"max(abs({across})-0.05,abs({along})-0.2)"
    solid = random.choice(["1", f"hypot({x},{y})-0.17", plate])
    angles = random.integers(15, 166, 2)
    return (f"{options} -boundary_contact_angle {angles[0]}"
            + f" -solid '{solid}' -solid_contact_angle {angles[1]}" * (solid != "1"))
