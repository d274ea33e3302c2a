"""Cases with phase change, and their exact values."""
from math import erf

import numpy as np

WATER = dict(density=958, viscosity=2.82e-4, conductivity=0.676, heat_capacity=4216)
STEAM = dict(density=0.59, viscosity=1.23e-5, conductivity=0.024, heat_capacity=2034)
LATENT = 2.257e6


def fluids(inside, outside):
    return "".join(f"-{side}_{name} {value} " for side, fluid in (
        ("inside", inside), ("outside", outside)) for name, value in fluid.items())


def diffusivity(fluid):
    return fluid["conductivity"] / (fluid["density"] * fluid["heat_capacity"])


def root(function, low, high):
    """Of a function that rises."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low


def open_box(cells, core, shape="axisymmetric", unit=1, far=40, offset=0):
    """A sphere or a circle at the origin, with `cells` to its radius `unit`, in a stretched box
    with open sides. Planes of symmetry halve it, unless an offset moves it off them."""
    count = round(core * cells)
    core, dimension = count / cells * unit, 3 if shape == "3D" else 2
    whole = [bool(offset) and not (shape == "axisymmetric" and d == 0) for d in range(dimension)]

    def ends(size, shift=0):
        return ",".join(f"{(shift - size) * both},{size + shift * both}" for both in whole)

    return (f"-domain {ends(far * unit)} -core {ends(core, offset * unit / cells)} -stretch 1.2 "
            f"-cells {','.join(str(count * (1 + both)) for both in whole)} "
            "-boundary_type outflow " +
            "".join(f"-{axis}min_type slip " for axis, both in zip("xyz", whole) if not both) +
            f"-define_r 'hypot(x, y{', z' * (dimension == 3)})' -interface 'r - {unit}' " +
            "-axisymmetric " * (shape == "axisymmetric"))


def radius(result, shape="axisymmetric"):
    """Over the first one, at each step."""
    volume = result.history["volume"]
    return (volume / volume[0]) ** (1 / 2 if shape == "planar" else 1 / 3)


def given_flux(cells, shape="axisymmetric", ratio=1e-3, speed=0.5, end=1, **box):
    """Its radius grows as 1 + speed t. Probes read the pressure on both sides at the end."""
    last, depth = 1 + speed * end, ",0" * (shape == "3D")
    return (open_box(cells, max(last, 1) + 0.5, shape, **box) + f"-inside_density {ratio} "
            "-outside_density 1 -inside_viscosity 0.01 -outside_viscosity 0.2 -surface_tension 0.5 "
            f"-mass_flux {ratio * speed} -end_time {end} -probe_in 0,0{depth} "
            f"-probe_out {0.6 * 1.002 * last},{0.8 * 1.002 * last}{depth} ")


def pressure_jump(shape="axisymmetric", ratio=1e-3, speed=0.5, end=1):
    """Between those probes: Laplace's, the viscous and the recoil pressure, and the fall of
    Rayleigh's potential flow over the gap to the outer one."""
    w, last, bends = speed * (1 - ratio), 1 + speed * end, 1 if shape == "planar" else 2
    gradient = bends * w * (w - speed) / last
    return bends * (0.5 + 2 * 0.2 * w) / last - ratio * speed * w - 0.002 * last * gradient


def errors_at_given_flux(result, shape, **case):
    """Of the radius and of the pressure jump, at t = 1."""
    history = result.history
    return (radius(result, shape)[-1] / (1 + case.get("speed", 0.5)) - 1,
            (history["in_p"][-1] - history["out_p"][-1]) / pressure_jump(shape, **case) - 1)


def layer(cells, tilt, length, start, profiles, far_value, inside, outside):
    """A front at s = `start` in a channel that slips. It runs along s from a hot end at s = 0, and
    is tilted against the grid by a solid if `tilt` is not 0."""
    cos, sin, width = np.cos(np.radians(tilt)), np.sin(np.radians(tilt)), length / 8
    rows = round(cells * (1.5 * sin / cos + 0.4)) if tilt else 4
    low = -0.2 * length if tilt else 0
    walls = (f"-solid '{width} - abs(y*{cos} - x*{sin})' -solid_slip_length {1e6 * length} "
             if tilt else "-ymin_type periodic -ymax_type periodic ")
    return (f"-domain 0,{1.5 * length},{low},{low + rows * length / cells} "
            f"-cells {3 * cells // 2},{rows} "
            f"-define_s 'x*{cos} + y*{sin}' -interface 's - front' -define_front '{start}' "
            f"-define_exact 's < front ? {profiles[0]} : {profiles[1]}' -temperature exact "
            f"-exact_interface 's - front' -inside_exact_temperature '{profiles[0]}' "
            f"-outside_exact_temperature '{profiles[1]}' -saturation_temperature 0 "
            f"-latent_heat {LATENT} -xmin_temperature exact -xmax_type outflow "
            f"-xmax_temperature '{far_value}' "
            f"-surface_tension {1e-5 if tilt else 0} " + walls + fluids(inside, outside))


def stefan(cells, tilt=0, superheat=300):
    """Steam on a hot wall pushes saturated water away, from 0.3 mm to 0.6 mm."""
    alpha, number = diffusivity(STEAM), STEAM["heat_capacity"] * superheat / LATENT
    k = root(lambda k: k * np.exp(k * k) * erf(k) - number / np.sqrt(np.pi), 0, 3)
    first = (3e-4 / (2 * k))**2 / alpha
    depth = f"(2*sqrt({alpha}*(t + {first})))"
    return (layer(cells, tilt, 1e-3, f"{k}*{depth}",
                  (f"{superheat}*(1 - erf(s/{depth})/{erf(k)})", "0"), 0, STEAM, WATER) +
            f"-end_time {3 * first} ")


def sucking_interface(cells, tilt=0, superheat=0.5):
    """Superheated water boils into saturated steam, from 0.3 mm to 0.6 mm (Welch and Wilson
    2000)."""
    alpha, ratio = diffusivity(WATER), STEAM["density"] / WATER["density"]
    number = WATER["heat_capacity"] * superheat / LATENT
    k = root(lambda k: k * np.exp(k * k) * (1 - erf(k)) - number / np.sqrt(np.pi), 0, 3)
    first = (3e-4 * ratio / (2 * k))**2 / alpha
    depth = f"(2*sqrt({alpha}*(t + {first})))"
    water = f"{superheat}*(1 - erfc({k} + (s - front)/{depth})/{1 - erf(k)})"
    return (layer(cells, tilt, 1e-3, f"{k / ratio}*{depth}", ("0", water), water, STEAM, WATER) +
            f"-end_time {3 * first} ")


def scriven_integral(b, start):
    x = start + np.linspace(0, 1, 4001)[:-1, None] * (1 - start)
    return np.trapz(np.exp(-b * b * ((1 - x)**-2.0 - 2 * (
        1 - STEAM["density"] / WATER["density"]) * x - 1)), x, axis=0)


def scriven(cells, shape="axisymmetric", jakob=3, growth=2, first_radius=1e-3, tension=0.059,
            **box):
    """A bubble of steam grows by that factor in superheated water (Scriven 1959). The formula of
    the first temperature is a polynomial fit to the logarithm of his integral."""
    heat = WATER["heat_capacity"]
    superheat = jakob * STEAM["density"] * LATENT / (WATER["density"] * heat)
    number = jakob * LATENT / (LATENT + (heat - STEAM["heat_capacity"]) * superheat)
    b = root(lambda b: 2 * b * b * scriven_integral(b, 0)[0] - number, 0, 100)
    gap = np.linspace(0, 3 / b, 100)
    share = scriven_integral(b, gap / (1 + gap)) / scriven_integral(b, 0)
    fit = np.linalg.lstsq(gap[:, None]**np.arange(1, 7), np.log(share), rcond=None)[0]
    first = (first_radius / (2 * b))**2 / diffusivity(WATER)
    return (open_box(cells, growth + 1, shape, first_radius, **box) + fluids(STEAM, WATER) +
            f"-define_gap 'min(max(r/{first_radius} - 1, 0), {gap[-1]})' -temperature "
            f"'{superheat}*(1 "
            f"- exp({' + '.join(f'({c})*gap^{k + 1}' for k, c in enumerate(fit))}))' "
            f"-saturation_temperature 0 -latent_heat {LATENT} -surface_tension {tension} "
            f"-end_time {(growth**2 - 1) * first} ")


def dissolving_bubble(cells, solubility=0.01, shape="axisymmetric", **box):
    """Of radius 1 in clean liquid, with D = 1. The solubility is c_s over the gas's density."""
    return (open_box(cells, 1.5, shape, **{"far": 100, **box}) + "-inside_density 1e-3 "
            "-outside_density 1 -inside_viscosity 10 -outside_viscosity 500 -surface_tension 100 "
            "-outside_species_gas 0 -outside_diffusivity_gas 1 -inside_substance gas "
            f"-saturation_gas {1e-3 * solubility} ")


def epstein_plesset(t, solubility):
    """The radius from dR/dt = -solubility (1 / R + 1 / sqrt(pi t)), by midpoint steps in
    sqrt(t)."""
    size, step = 1, np.sqrt(t) / 2000
    for root_t in step * (np.arange(2000) + 0.5):
        def change(at):
            return -2 * step * solubility * (root_t / at + 1 / np.sqrt(np.pi))
        size += change(size + change(size) / 2)
    return size


def evaporating_drop(cells, ratio=1000, lewis=1.3, **box):
    """Of radius 1, in dry gas of density 1 at T = 1, with D = 1. Its vapour's mass fraction at the
    surface is 0.1 exp(2 T), and its latent heat 5."""
    return (open_box(cells, 1.5, **{"far": 400, **box}) + f"-inside_density {ratio} "
            "-outside_density 1 -inside_viscosity 50 -outside_viscosity 1 -surface_tension 10 "
            "-outside_species_vapour 0 -outside_diffusivity_vapour 1 -inside_substance vapour "
            "-saturation_vapour '0.1*exp(2*temperature)' -latent_heat -5 -outside_temperature 1 "
            "-inside_temperature 0.3 -inside_heat_capacity 1 -outside_heat_capacity 1 "
            f"-inside_conductivity 25 -outside_conductivity {lewis} -probe_centre 0,0 ")


def wet_bulb(ratio=1000, lewis=1.3):
    """The drop's temperature, and the rate at which its squared radius falls (Spalding 1953)."""
    def rate(temperature):
        return -np.log(1 - 0.1 * np.exp(2 * temperature))

    temperature = root(lambda T: rate(T) - lewis * np.log(1 + (1 - T) / 5), -1, 1)
    return temperature, 2 * rate(temperature) / ratio


def imbalance(result, total, flow, per_mass, density):
    """What the fluids and the faces have gained of a quantity, over what the change of the inside
    fluid's mass gives them, less 1. A face's flow is advection here, and so a mean over the
    step."""
    history = result.history
    content = sum(history[f"{side}_{total}"] for side in ("inside", "outside"))
    leaving = sum(values for name, values in history.items()
                  if name.endswith(flow) and not name.startswith("interface"))
    gained = content[-1] - content[0] + np.sum(leaving[1:] * np.diff(history["t"]))
    return gained / (per_mass * density * (history["volume"][0] - history["volume"][-1])) - 1


def random_bubbles(seed):
    """Bubbles of vapour in a liquid that is hot on one side and cold on the other, so that some
    grow and merge while others vanish. The fluids, the grid, the walls and a post are random."""
    random = np.random.default_rng(seed)
    cells, ratio = int(random.integers(36, 52)), 10**random.uniform(-3.2, -0.7)
    discs = ", ".join(f"hypot(x - {x:.3f}, y - {y:.3f}) - {random.uniform(0.08, 0.14):.3f}"
                      for x, y in random.uniform((0.1, 0), (0.9, 0.6), (4, 2)))
    viscosity, post = 10**random.uniform(-2, -0.5), random.uniform(0.3, 0.7, 2)
    return (f"-domain 0,1,0,1.5 -cells {cells},{3 * cells // 2} -interface 'min({discs})' "
            f"-ymax_type outflow -ymax_interface 1 -gravity 0,-{random.uniform(0, 2)} "
            f"-ymin_contact_angle {random.uniform(50, 140)} -inside_density {ratio} "
            f"-outside_density 1 -inside_viscosity {viscosity / 30} -outside_viscosity {viscosity} "
            f"-inside_conductivity 0.002 -outside_conductivity 0.03 -inside_heat_capacity 1 "
            f"-outside_heat_capacity 1 -latent_heat {random.uniform(0.4, 1.2) / ratio} "
            "-saturation_temperature 0 -inside_temperature 0 -outside_temperature '2*x - 1' "
            f"-surface_tension {10**random.uniform(-1.3, 0)} -end_time 0.5 -forces " +
            f"-solid 'hypot(x - {post[0]}, y - {post[1]}) - 0.1' " * (seed % 2))


def heat_imbalance(result):
    """Over the latent heat of all the mass that has passed, either way."""
    options, volume = result.summary["options"], result.history["volume"]
    error = imbalance(result, "heat", "_heat_flow", float(options["latent_heat"]),
                      float(options["inside_density"]))
    return error * (volume[-1] - volume[0]) / np.abs(np.diff(volume)).sum()
