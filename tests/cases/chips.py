"""Cases with a surfactant, with films and with a depth, and their exact values."""
from math import erfc

import numpy as np
from harness import read_csv

import meniscus

LIKE_FLUIDS = "-inside_density 1 -outside_density 1 -inside_viscosity 1 -outside_viscosity 1 "


def rotating_sphere(cells, dimension=2, diffusivity=0.2):
    """It circles in a rigid rotation, while the harmonic of degree 1 decays at (dim - 1) D /
    R^2."""
    z = ", z" if dimension == 3 else ""
    return (LIKE_FLUIDS + f"-domain {','.join(['-2,2'] * dimension)} "
            f"-cells {','.join([str(4 * cells)] * dimension)} -interface 'hypot(x - 0.3, y{z}) "
            "- 1' "
            "-boundary_type velocity -boundary_u -y -boundary_v x -initial_u -y -initial_v x "
            f"-end_time 1 -surfactant '1.7 + x' -surfactant_diffusivity {diffusivity} "
            f"-inside_exact_surfactant '2 + exp(-{(dimension - 1) * diffusivity}*t)"
            "*(x*cos(t) + y*sin(t) - 0.3)'")


def expanding_sphere(cells):
    """A porous ball blows it up, as R^3 = 1 + 3 t. Each patch keeps its amount, so Gamma R^2
    holds."""
    return (LIKE_FLUIDS + f"-axisymmetric -domain 0,2,-2,2 -cells {2 * cells},{4 * cells} "
            "-define_r 'hypot(x, y)' -interface 'r - 1' -solid 'r - 0.5' -solid_u x/r^3 "
            "-solid_v y/r^3 -initial_u x/r^3 -initial_v y/r^3 -boundary_type velocity "
            "-boundary_u x/r^3 -boundary_v y/r^3 -conserve_volume false -end_time 0.5 "
            "-surfactant '2 + y' -inside_exact_surfactant '(2 + y/r)/(1 + 3*t)^(2/3)'")


def creeping_drop(cells, ratio, capillary, elasticity, diffusivity, radii):
    """A drop of radius 1 in a fluid of viscosity 1 and tension 1, which would rise at `capillary`
    if it were solid. The run lasts while that would cover `radii`."""
    return (f"-axisymmetric -domain 0,400,-400,400 -core 0,1.5,-1.5,1.5 -stretch 1.15 -follow y "
            f"-cells {3 * cells // 2},{3 * cells} -boundary_type slip -interface 'hypot(x, y) - 1' "
            f"-inside_density 1e-4 -outside_density 1e-4 -inside_viscosity {ratio} "
            f"-outside_viscosity 1 -inside_force_y {4.5 * capillary} -surfactant 1 "
            f"-surface_tension '1 - {elasticity}*(surfactant - 1)' "
            f"-surfactant_diffusivity {diffusivity} -end_time {radii / capillary}")


def retarded_speed(ratio, elasticity, diffusivity):
    """Over a solid's: Hadamard's, with Levich's surface viscosity E R / (3 D)."""
    inner = ratio + elasticity / (3 * diffusivity)
    return 3 * (1 + inner) / (2 + 3 * inner)


def cap_drag(angle, ratio):
    """F / (4 pi mu U R), with a stagnant cap of that half-angle (Sadhal and Johnson 1983)."""
    cap = 2 * angle + np.sin(angle) - np.sin(2 * angle) - np.sin(3 * angle) / 3
    return cap / (4 * np.pi * (1 + ratio)) + (2 + 3 * ratio) / (2 + 2 * ratio)


def cap_load(angle):
    """The mean surface pressure that it holds, over mu U (the same)."""
    return (2 * angle - 4 * angle * np.cos(angle) - np.sin(2 * angle) + 4 * np.sin(angle)) / (
        4 * np.pi)


def stagnant_cap(cells, ratio, degrees, capillary=1e-2, radii=12):
    """The case, and its speed over a solid's."""
    speed = 1.5 / cap_drag(np.radians(degrees), ratio)
    elasticity = cap_load(np.radians(degrees)) * speed * capillary
    return creeping_drop(cells, ratio, capillary, elasticity, 0, radii), speed


def adsorbing_drop(cells, rate):
    """A clean drop of radius 1 in a closed pipe of solution, with Langmuir's kinetics."""
    return (LIKE_FLUIDS + f"-axisymmetric -domain 0,2,-2,2 -cells {2 * cells},{4 * cells} "
            "-interface 'hypot(x, y) - 1' -surfactant 0 -outside_species_soap 1 "
            f"-outside_diffusivity_soap 1 -adsorption_soap '{rate}*(soap*(2 - surfactant) - "
            "surfactant)'")


def ward_tordai(t, depth):
    """Gamma over its last value, on a plane with Henry's isotherm Gamma = depth c and D = 1."""
    return 1 - np.exp(t / depth**2) * erfc(np.sqrt(t) / depth)


def emulsion(cells, fraction):
    """Two drops of a hexagonal lattice of spacing 1, which fill that fraction of it.  They start as
    hexagons with tight corners."""
    height = np.sqrt(3)
    corner = 0.06
    width = np.sqrt(fraction + (2 * height - np.pi) * corner**2 / (height / 2))
    centres = [(0.5, height / 2), (0, 0), (1, 0), (0, height), (1, height)]
    drops = []
    for x, y in centres:
        across, up = f"abs(x - {x})", f"abs(y - {y})"
        sides = [f"max({side} - {width / 2 - corner}, 0)^4" for side in (
            across, f"({across} + {height}*{up})/2", f"abs({across} - {height}*{up})/2")]
        drops.append(f"({' + '.join(sides)})^0.25 - {corner}")
    return (LIKE_FLUIDS + f"-domain 0,1,0,{height} -cells {cells},{round(height * cells)} "
            f"-boundary_type periodic -interface 'min({', '.join(drops)})' -surface_tension 1 "
            "-coalescence false")


def emulsion_pressure(volume, film):
    """Princen (1979): a drop is a hexagon, less half a film, with corners of radius r, and has the
    pressure beta / r."""
    return np.sqrt((2 * np.sqrt(3) - np.pi) / (np.sqrt(3) / 2 * (1 - film)**2 - volume))


def duct_gradient(rate, width, depth):
    """The pressure gradient in a rectangular duct, for a viscosity of 1 (Boussinesq 1868)."""
    n = np.arange(1, 400, 2)
    loss = 192 * depth / (np.pi**5 * width) * np.sum(np.tanh(n * np.pi * width / (2 * depth)) /
                                                     n**5)
    return 12 * rate / (width * depth**3 * (1 - loss))


def fingering(cells, depth, tension, amplitude=1e-3, length=4, ratio=0.1, start=1.5):
    """Half of a channel of width 1, in which the thinner inside fluid advances at unit speed."""
    return (f"-domain 0,{length},0,0.5 -cells {length * cells},{cells // 2} -depth {depth} "
            f"-interface 'x - {start} - {amplitude}*cos(2*pi*y)' -inside_density 1e-3 "
            f"-outside_density 1e-3 -inside_viscosity {ratio} -outside_viscosity 1 "
            f"-surface_tension {tension} -ymin_type slip -ymax_type slip -xmax_type outflow "
            f"-xmin_inflow_rate {depth / 2} -initial_u 1")


def fingering_rate(depth, tension, ratio=0.1):
    """Saffman and Taylor (1958) and Chuoke et al. (1959), with Park and Homsy's pi / 4."""
    k = 2 * np.pi
    return k * (1 - ratio - np.pi / 4 * tension * depth**2 * k**2 / 12) / (1 + ratio)


def cross_junction(cells, in_3d, angle=160):
    """One half of a flow-focusing junction, of width 1 and depth 0.75, or one quarter of it in 3D.
    Its capillary number is 0.025, and both fluids flow in at the same rate."""
    share = 0.25 if in_3d else 0.5
    depth = (f"-domain 0,6,0,1.5,0,0.375 -cells {6 * cells},{3 * cells // 2},{3 * cells // 8} "
             f"-zmin_type slip -zmax_contact_angle {angle} " if in_3d else
             f"-domain 0,6,0,1.5 -cells {6 * cells},{3 * cells // 2} -depth 0.75 "
             f"-depth_contact_angle {angle} ")
    return (depth + f"-solid 'max(0.5 - y, 0.5 - abs(x - 2))' -solid_contact_angle {angle} "
            "-ymin_type slip -interface 'max(x - 1.4, y - 0.8)' -inside_density 0.1 "
            "-outside_density 0.1 -inside_viscosity 0.1 -outside_viscosity 1 -surface_tension 40 "
            f"-xmin_inflow_rate {0.75 * share} -ymax_inflow_rate {0.75 * share} "
            "-xmax_type outflow -xmax_interface 1")


def pancake(cells, in_3d):
    """A drop of radius 2 in a channel of width 8 and depth 1, with a mean speed of 1: a half of it,
    or a quarter in 3D. It meets the floor and the lid at a right angle."""
    depth = (f"-domain 0,12,0,4,0,0.5 -cells {12 * cells},{4 * cells},{cells // 2} -zmin_type slip "
             "-xmin_inflow_rate 2 " if in_3d else
             f"-domain 0,12,0,4 -cells {12 * cells},{4 * cells} -depth 1 -depth_contact_angle 90 "
             "-xmin_inflow_rate 4 ")
    return (depth + "-steady -interface 'hypot(x - 6, y) - 2' -inside_viscosity 0.3 "
            "-outside_viscosity 1 -ymin_type slip -xmax_type outflow -probe_in 1,2" +
            (",0.25 -probe_out 11,2,0.25" if in_3d else " -probe_out 11,2"))


def swarm(count, cells, seed=1):
    """count^3 bubbles of diameter 1 on a jittered lattice, which rise in a periodic box that they
    fill to 15%. Their Galileo number is 30 and their Bond number 1."""
    side, random = 1.5 * count, np.random.default_rng(seed)
    centres = 1.5 * (np.indices((count,) * 3).reshape(3, -1).T + 0.5)
    centres += random.uniform(-0.1, 0.1, centres.shape)
    balls = ", ".join(f"hypot(x - {x:.3f}, y - {y:.3f}, z - {z:.3f})" for x, y, z in centres)
    weight = 1 - 0.95 * np.pi / 6 / 1.5**3
    return (f"-domain 0,{side},0,{side},0,{side} -cells {','.join([str(round(side * cells))] * 3)} "
            f"-boundary_type periodic -interface 'min({balls}) - 0.5' -inside_density 0.05 "
            "-inside_viscosity 0.05/30 -outside_density 1 -outside_viscosity 1/30 "
            f"-surface_tension 1 -gravity 0,0,-1 -inside_force_z {weight} "
            f"-outside_force_z {weight}")


def random_drops(seed, dimension=2, coalescence=False):
    """Drops with an uneven surfactant, in a box that vortices stir. The fluids, the grid, the sides
    and the strength of the flow are random."""
    random = np.random.default_rng(seed)
    axes, cells = "xyz"[:dimension], int(random.integers(44, 60) if dimension == 2 else 28)
    drops, wanted = [], 6 if dimension == 2 else 3
    while len(drops) < wanted:
        radius = random.uniform(0.09, 0.15) if dimension == 2 else random.uniform(0.16, 0.18)
        centre = random.uniform(radius + 2 / cells, 1 - radius - 2 / cells, dimension)
        if all(np.linalg.norm(centre - c) > radius + r + 3 / cells for c, r in drops):
            drops.append((centre, radius))
        elif random.random() < 0.01:
            drops = []
    balls = [f"hypot({', '.join(f'{a} - {c:.4f}' for a, c in zip(axes, centre))}) - {radius:.4f}"
             for centre, radius in drops]
    viscosity, force = 10**random.uniform(-1.7, 0), 10**random.uniform(1.7, 2.7)
    return (f"-domain {','.join(['0,1'] * dimension)} -cells {','.join([str(cells)] * dimension)} "
            f"-boundary_type {random.choice(['periodic', 'slip', 'wall'])} "
            f"-interface 'min({', '.join(balls)})' -inside_density {10**random.uniform(-2, 0.5)} "
            f"-inside_viscosity {viscosity * 10**random.uniform(-2, 1)} -outside_density 1 "
            f"-outside_viscosity {viscosity} -surfactant '1 + 0.5*sin(6*x)' "
            f"-surfactant_diffusivity {random.choice([0, 0.01])} "
            "-surface_tension '1/(1 + 0.2*surfactant)' "
            f"-inside_force_x '{force}*(0.5 - x)' -inside_force_y '{force}*(0.5 - y)' "
            f"-outside_force_x '{force / 30}*sin(2*pi*y)' -coalescence {coalescence} "
            f"-end_time {0.3 + 3 * viscosity}")


def drift(values):
    return np.ptp(values) / values[0]


def emulsion_errors(result, cells):
    """The error of the pressure against Princen's for the film that is seen, that film in cells,
    and the median speed of the run's last half."""
    drops = read_csv(result.output / "bodies.csv")
    pressure = drops["pressure"][-1] - read_csv(result.output /
                                                "outside_bodies.csv")["pressure"][-1]
    film, history = 1 - (drops["max_x"][-1] - drops["min_x"][-1]), result.history
    return (pressure / emulsion_pressure(drops["volume"][-1], film) - 1, film * cells,
            np.median(history["max_speed"][history["t"] > history["t"][-1] / 2]))


def growth_rate(result):
    """Of the cosine on the front of `fingering`, between the last two frames."""
    def amplitude(frame):
        x, y = frame.interface().points.T
        return np.polyfit(np.cos(2 * np.pi * y), x, 1)[0]

    before, after = meniscus.load(result.output).frames[-2:]
    return np.log(amplitude(after) / amplitude(before)) / (after.t - before.t)


TRAIN = ("-domain 0,6,0,1.25 -cells 96,20 -ymin_type slip -solid_contact_angle 175 "
         "-solid '0.5 + 0.35*(1 + tanh(3*(x - 3.6))) - y' "
         "-interface 'min(hypot(x - 0.6, y), hypot(x - 1.7, y), hypot(x - 2.8, y)) - 0.38' "
         "-inside_density 1 -inside_viscosity 0.1 -outside_density 1 -outside_viscosity 1 "
         "-surface_tension 1 -xmin_inflow_rate 0.01 -xmax_type outflow -end_time 170")
