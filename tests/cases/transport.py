"""Cases with heat and species, and their exact solutions."""
import h5py
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

STILL = ("-inside_density 1 -outside_density 1 -inside_viscosity 1 -outside_viscosity 1 "
         "-boundary_type slip")
EMPTIED_DROP = (f"-domain 0,1,0,1 -cells 16,16 -interface hypot(x-0.5,y-0.4)-0.3 {STILL} "
                "-inside_species_c 1 -inside_diffusivity_c 1 -outside_diffusivity_c 1 "
                "-boundary_species_c 0 -dt 0.2 -end_time 1 -output_interval 0.2 "
                "-inside_source_c 1e-3")


def invert(transform, t, terms=24):
    """The inverse Laplace transform, on Talbot's fixed contour (Abate and Valko 2004)."""
    radius, angle = 2 * terms / (5 * t), np.pi * np.arange(1, terms) / terms
    cot = 1 / np.tan(angle)
    s = np.concatenate([[radius], radius * angle * (cot + 1j)])
    slope = np.concatenate([[0.5], 1 + 1j * (angle + (angle * cot - 1) * cot)])
    return radius / terms * np.real(np.exp(t * s) * slope * transform(s)).sum(axis=-1)


class Solute:
    """A solute leaves a unit sphere at rest, which starts with the concentration 1."""

    def __init__(self, inside, outside, partition):
        self.inside, self.outside, self.partition = inside, outside, partition

    def _surface(self, s):
        a, b = np.sqrt(s / self.inside), np.sqrt(s / self.outside)
        g = self.inside * (a * (1 + np.exp(-2 * a)) / (1 - np.exp(-2 * a)) - 1)
        return a, b, g / (s * (g + self.partition * self.outside * (1 + b)))

    def value(self, radius, t):
        r = np.asarray(radius, float)[..., None]

        def transform(s):
            a, b, surface = self._surface(s)
            within, beyond = np.minimum(r, 1), np.maximum(r, 1)
            shape = ((np.exp(a * (within - 1)) - np.exp(-a * (within + 1)))
                     / (within * (1 - np.exp(-2 * a))))
            return np.where(r < 1, 1 / s + (surface - 1 / s) * shape,
                            self.partition * surface * np.exp(-b * (beyond - 1)) / beyond)
        return invert(transform, t)

    def flow(self, t):
        def transform(s):
            _, b, surface = self._surface(s)
            return 4 * np.pi * self.partition * self.outside * surface * (1 + b)
        return invert(transform, t)

    def options(self, cells, t, dim=2):
        """With `cells` to the radius, in a box that the solute does not cross by the time t."""
        far, n = max(2.5, 1 + 8 * np.sqrt(self.outside * t)), 3 * cells // 2
        box = (f"-axisymmetric -domain 0,{far},-{far},{far} -core 0,1.5,-1.47,1.53 "
               f"-cells {n},{2 * n} -interface sqrt(x^2+y^2)-1" if dim == 2 else
               f"-domain 0,{far},0,{far},0,{far} -core 0,1.5,0,1.5,0,1.5 -cells {n},{n},{n} "
               "-interface sqrt(x^2+y^2+z^2)-1")
        return (f"{box} -stretch {1 + 0.8 / cells} {STILL} -frozen_interface -end_time {t} "
                f"-inside_species_c 1 -inside_diffusivity_c {self.inside} "
                f"-outside_diffusivity_c {self.outside} -partition_c {self.partition}")

    def errors(self, result):
        """The largest error in each fluid over that fluid's largest value, and that of the flow."""
        frame, t = last_frame(result), result.history["t"][-1]
        radius = np.sqrt(sum(x**2 for x in frame["centres"]))
        exact, errors = self.value(radius, t), []
        for fluid in (frame["level_set"] < 0, frame["level_set"] >= 0):
            errors.append(abs(frame["c"] - exact)[fluid].max() / exact[fluid].max())
        flow = result.history["interface_flow_c"][-1] * (8 if radius.ndim == 3 else 1)
        return np.array([*errors, abs(flow / self.flow(t) - 1)])


def last_frame(result):
    """The arrays of the last saved fields, with the cells' `centres` in their shape."""
    with h5py.File(sorted(result.output.glob("fields*.h5"))[-1]) as file:
        frame = {name: item[()] for name, item in file.items()}
    axes = [(frame[axis][1:] + frame[axis][:-1]) / 2 for axis in "zyx" if axis in frame]
    frame["centres"] = np.meshgrid(*axes, indexing="ij")[::-1]
    for name, array in frame.items():
        if np.size(array) == frame["centres"][0].size:
            frame[name] = array.reshape(frame["centres"][0].shape)
    return frame


def heat(inside=1, outside=1, capacities=(1, 1)):
    return (f"-inside_conductivity {inside} -outside_conductivity {outside} "
            f"-inside_heat_capacity {capacities[0]} -outside_heat_capacity {capacities[1]}")


def around_sphere(cells, far):
    """An axisymmetric box that follows a unit sphere, with `cells` to the radius."""
    return (f"-axisymmetric -domain 0,{far},-{far},{far} -core 0,1.5,-1.5,1.5 -follow y "
            f"-cells {3 * cells // 2},{3 * cells} -stretch {1 + 1.6 / cells} "
            "-interface sqrt(x^2+y^2)-1 -boundary_type slip")


def thermocapillary(cells, conductivity, slope=0.066):
    """Returns a drop in a unit gradient at small Reynolds and Marangoni numbers, and its speed
    (Young, Goldstein and Block 1959)."""
    speed = 2 * slope / (5 * (2 + conductivity))
    return (f"{around_sphere(cells, 40)} -inside_density 0.01 -outside_density 0.01 "
            f"-inside_viscosity 1 -outside_viscosity 1 {heat(conductivity, 1)} -temperature y "
            f"-boundary_temperature y -surface_tension 1-{slope}*temperature "
            f"-end_time {0.5 / speed}"), speed


def creeping_bubble(cells, peclet):
    """A saturated bubble in Hadamard's flow of speed 1, until its boundary layer is steady."""
    far = 8 if peclet < 50 else 3
    return (f"-axisymmetric -domain 0,{far},-{far},{far} -core 0,1.5,-1.52,1.48 "
            f"-cells {3 * cells // 2},{3 * cells} -define_r sqrt(x^2+y^2) -interface r-1 "
            "-frozen_interface -boundary_type velocity -boundary_u x*y/(2*r^3) "
            "-boundary_v (1+y^2/r^2)/(2*r)-1 -inside_density 1e-6 -outside_density 1e-3 "
            "-inside_viscosity 1e-3 -outside_viscosity 1 -inside_force_y 3 -species_c 0 "
            f"-outside_diffusivity_c {2 / peclet} -saturation_c 1 "
            f"-end_time {12 if peclet < 50 else 6}")


def rising_bubble(cells, peclet):
    """The same bubble, which crosses a grid at rest."""
    return ("-axisymmetric -domain 0,3,-3,9 -core 0,1.5,-1.5,7.5 "
            f"-cells {3 * cells // 2},{9 * cells} "
            "-define_r sqrt(x^2+(y-t)^2) -interface r-1 -boundary_type velocity "
            "-boundary_u x*(y-t)/(2*r^3) -boundary_v (1+(y-t)^2/r^2)/(2*r) -inside_density 1e-4 "
            "-outside_density 1e-3 -inside_viscosity 0.01 -outside_viscosity 1 "
            "-inside_force_y 3.015 -surface_tension 0.5 -species_c 0 "
            f"-outside_diffusivity_c {2 / peclet} -saturation_c 1 -end_time 5")


def sherwood(result, peclet):
    """The mean over the last tenth of the run."""
    history = result.history
    return history["interface_flow_c"][history["t"] > 0.9
                                       * history["t"][-1]].mean() * peclet / (4 * np.pi)


def hadamard_sherwood(peclet):
    """A fine solution in Hadamard's flow, by central differences in the angle and in log r."""
    rings, rays, scale = 400, 120, peclet / 2
    width = 1 / np.sqrt(scale)
    s = width * np.sinh(np.linspace(0, np.arcsinh(6 / width), rings + 1))
    angle, step = (np.arange(rays) + 0.5) * np.pi / rays, np.pi / rays
    r, below, above = np.exp(s[1:-1, None]), np.diff(s)[:-1, None], np.diff(s)[1:, None]
    radial = 1 + scale * (r - 1) * np.cos(angle)  # the factor of dc/ds; the flow comes from 0
    polar = 1 / np.tan(angle) - scale * (r - 0.5) * np.sin(angle)
    weights = {(-1, 0): (2 - radial * above) / (below * (below + above)),
               (1, 0): (2 + radial * below) / (above * (below + above)),
               (0, -1): 1 / step**2 - polar / (2 * step), (0, 1): 1 / step**2 + polar / (2 * step)}
    index = np.arange(radial.size).reshape(radial.shape)
    padded = np.pad(np.pad(index, ((0, 0), (1, 1)), "edge"), ((1, 1), (0, 0)), "edge")
    matrix = -sparse.diags(sum(weights.values()).ravel())
    for (i, j), weight in weights.items():
        weight = weight.copy()
        if i < 0:
            weight[0] = 0
        if i > 0:
            weight[-1] *= np.cos(angle) < 0  # no gradient where the flow leaves
        other = padded[1 + i:rings + i, 1 + j:rays + 1 + j]
        matrix += sparse.coo_matrix((weight.ravel(), (index.ravel(), other.ravel())), matrix.shape)
    given = np.zeros(radial.shape)
    given[0] = -weights[-1, 0][0]
    c = spsolve(matrix.tocsc(), given.ravel()).reshape(radial.shape)
    slope = ((c[0] - 1) * s[2]**2 - (c[1] - 1) * s[1]**2) / (s[1] * s[2] * (s[2] - s[1]))
    return -(slope * np.sin(angle)).sum() * step


def cavity(cells, rayleigh=1e5):
    """De Vahl Davis's cavity, in units of its width and its thermal diffusivity."""
    return (f"-domain 0,1,0,1 -cells {cells},{cells} -interface 1 -inside_density 1 "
            f"-outside_density 1 -inside_viscosity 0.71 -outside_viscosity 0.71 {heat()} "
            "-temperature 0 -xmin_temperature 0.5 -xmax_temperature -0.5 -forces -end_time 0.35 "
            f"-outside_force_y {0.71 * rayleigh}*temperature")


def heated_cylinder(cells):
    """A cylinder of radius 0.2 in a cold unit box, at a Rayleigh number of 1e5. Kim et al. (2008)
    give it the mean Nusselt number 7.767."""
    return (f"-domain 0,0.5,0,1 -cells {cells // 2},{cells} -interface 1 -xmin_type slip "
            "-solid sqrt(x^2+(y-0.5)^2)-0.2 -inside_density 1 -outside_density 1 "
            f"-inside_viscosity 0.7 -outside_viscosity 0.7 {heat()} -temperature 0 "
            "-solid_temperature 1 -boundary_temperature 0 -xmin_heat_flux 0 -forces -end_time 0.4 "
            "-outside_force_y 7e4*temperature")


def carried_drop(cells, dim=2):
    """A stream carries a drop that conducts 10 times better, and so bends a gradient."""
    axes, speeds = "xyz"[:dim], (0.3, 0.2, 0.1)
    apart = [f"({x}-{u}*(t-1))" for x, u in zip(axes, speeds)]
    stream = " ".join(f"-initial_{name} {u} -boundary_{name} {u}" for name,
                      u in zip("uvw"[:dim], speeds))
    return (f"-domain {','.join(['-1,1'] * dim)} -cells {','.join([str(cells)] * dim)} {STILL} "
            f"-boundary_type velocity {stream} -define_r hypot({','.join(apart)}) -interface r-0.5 "
            f"-define_s 0.6*{apart[0]}+0.8*{apart[1]} -define_within s*{dim}/{dim + 9} "
            f"-define_beyond s*(1-9/{dim + 9}*(0.5/r)^{dim}) {heat(0.1, 0.01)} -end_time 2 "
            "-inside_temperature within -outside_temperature beyond -boundary_temperature beyond "
            "-inside_exact_temperature within -outside_exact_temperature beyond")


def random_box(seed, dim=2):
    """Stirred drops that merge and split, perhaps round a solid, with four scalars: heat, a species
    in both fluids, one in the drops alone, and one that is even."""
    random = np.random.default_rng(seed)
    axisymmetric = dim == 2 and seed % 3 == 2

    def ball(radius):
        centre = random.uniform(0.25, 0.75, dim) * ([0, 1] if axisymmetric else 1)
        apart = ",".join(f"{x}-{c:.3f}" for x, c in zip("xyz", centre))
        return f"hypot({apart})-{radius:.3f}"

    def spread(least, most):
        return f"{np.exp(random.uniform(np.log(least), np.log(most))):.3g}"

    cells = random.integers(28, 44, 2) if dim == 2 else random.integers(14, 19, 3)
    drops = ",".join(ball(random.uniform(0.1, 0.2)) for _ in range(3))
    walls = ["-boundary_type wall", "-boundary_type slip",
             "-ymin_type periodic -ymax_type periodic"][random.integers(3)]
    solid = f"-solid {ball(0.12)} -solid_contact_angle {random.integers(50, 130)}" * (seed % 2)
    return (f"-domain {','.join(['0,1'] * dim)} -cells {','.join(map(str, cells))} "
            f"{'-axisymmetric' * axisymmetric} -interface min({drops}) {walls} {solid} "
            f"-inside_density {spread(0.01, 10)} -outside_density 1 -surface_tension 0.02 "
            f"-inside_viscosity {spread(0.003, 0.03)} -outside_viscosity 0.01 "
            f"-gravity 0,-0.3{',0' * (dim - 2)} "
            "-outside_force_y 2*cos(2*pi*x) -end_time 1.5 -temperature 300+x+2*(y<0.5) "
            f"{heat(spread(1e-4, 1), spread(1e-4, 1), (spread(0.2, 5), 1))} "
            f"-inside_species_a 1 -inside_diffusivity_a {spread(1e-5, 1)} "
            f"-outside_diffusivity_a {spread(1e-5, 1)} -partition_a {spread(1e-3, 30)} "
            f"-inside_species_b y>0.5 -inside_diffusivity_b {spread(1e-5, 1e-2)} "
            "-species_even 7 -inside_diffusivity_even 0.01 -outside_diffusivity_even 1e-4 "
            "-output_interval 0.25")


def frames(result):
    for path in sorted(result.output.glob("fields*.h5")):
        with h5py.File(path) as file:
            yield {name: item[()] for name, item in file.items()}


def faults_of_box(result):
    """The drifts of the totals of heat, a and b; the most negative amount; the unevenness; and the
    most b outside."""
    history = result.history
    totals = [history[f"inside_{name}"] + history[f"outside_{name}"] for name in ("heat", "a", "b")]
    saved = list(frames(result))
    fluid = saved[0].get("solid", np.ones_like(saved[0]["a"])) > 1e-3
    return np.array([*(abs(total - total[0]).max() / max(total[0], 1e-9) for total in totals),
                     max(-min(frame["a"].min(), frame["b"].min()) for frame in saved),
                     max(abs(frame["even"][fluid] - 7).max() for frame in saved),
                     max(frame["b"][frame["level_set"] > 0].max() for frame in saved)])
