"""Cases with a surfactant, with films and with a depth, and their exact values."""
import numpy as np

LIKE_FLUIDS = "-inside_density 1 -outside_density 1 -inside_viscosity 1 -outside_viscosity 1 "


def bisect(function, low, high):
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) * function(low) > 0 else (low, middle)
    return low


def rotating_sphere(cells, dimension=2, diffusivity=0.2):
    """It circles in a rigid rotation, while the harmonic of degree 1 decays at (dim - 1) D / R^2."""
    z = ", z" if dimension == 3 else ""
    return (LIKE_FLUIDS + f"-domain {','.join(['-2,2'] * dimension)} "
            f"-cells {','.join([str(4 * cells)] * dimension)} -interface 'hypot(x - 0.3, y{z}) - 1' "
            "-boundary_type velocity -boundary_u -y -boundary_v x -initial_u -y -initial_v x "
            f"-end_time 1 -surfactant '1.7 + x' -surfactant_diffusivity {diffusivity} "
            f"-inside_exact_surfactant '2 + exp(-{(dimension - 1) * diffusivity}*t)"
            "*(x*cos(t) + y*sin(t) - 0.3)'")


def expanding_sphere(cells):
    """A porous ball blows it up, as R^3 = 1 + 3 t. Each patch keeps its amount, so Gamma R^2 holds."""
    return (LIKE_FLUIDS + f"-axisymmetric -domain 0,2,-2,2 -cells {2 * cells},{4 * cells} "
            "-define_r 'hypot(x, y)' -interface 'r - 1' -solid 'r - 0.5' -solid_u x/r^3 "
            "-solid_v y/r^3 -initial_u x/r^3 -initial_v y/r^3 -boundary_type velocity "
            "-boundary_u x/r^3 -boundary_v y/r^3 -conserve_volume false -end_time 0.5 "
            "-surfactant '2 + y' -inside_exact_surfactant '(2 + y/r)/(1 + 3*t)^(2/3)'")


def creeping_drop(cells, ratio, capillary, elasticity, diffusivity, radii):
    """A drop of radius 1 in a fluid of viscosity 1 and tension 1, which would rise at `capillary` if
    it were solid. The run lasts while that would cover `radii`."""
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
    from math import erfc
    return 1 - np.exp(t / depth**2) * erfc(np.sqrt(t) / depth)


def emulsion(cells, fraction):
    """Two drops of a hexagonal lattice of spacing 1, which fill that fraction of it. They start as
    hexagons with corners half as round as they will end."""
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
    loss = 192 * depth / (np.pi**5 * width) * np.sum(np.tanh(n * np.pi * width / (2 * depth)) / n**5)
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
