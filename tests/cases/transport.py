"""Cases with heat and species, and their exact solutions."""
import numpy as np

STILL = ("-inside_density 1 -outside_density 1 -inside_viscosity 1 -outside_viscosity 1 "
         "-boundary_type slip")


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
    import h5py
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


def creeping_bubble(cells, peclet, follows=True):
    """A saturated bubble that rises at the speed 1, until its boundary layer is steady."""
    box = (around_sphere(cells, 60) if follows else
           f"-axisymmetric -domain 0,60,-60,60 -core 0,1.5,-1.5,7.5 -stretch {1 + 1.6 / cells} "
           f"-cells {3 * cells // 2},{9 * cells} -interface sqrt(x^2+y^2)-1 -boundary_type slip")
    return (f"{box} -inside_density 1e-5 -outside_density 1e-3 -inside_viscosity 1e-3 "
            "-outside_viscosity 1 -gravity 0,-3030 -surface_tension 5 -species_c 0 "
            f"-outside_diffusivity_c {2 / peclet} -saturation_c 1 "
            f"-end_time {20 if peclet < 50 else 6}")


def sherwood(result, peclet):
    """Returns the measured number, and that of Clift, Grace and Weber's fit at the true speed."""
    last = {name: column[-1] for name, column in result.history.items()}
    return (last["interface_flow_c"] * peclet / (4 * np.pi),
            1 + (1 + 0.564 * (peclet * last["velocity_y"])**(2 / 3))**0.75)


def cavity(cells, rayleigh=1e5):
    """De Vahl Davis's cavity, in units of its width and its thermal diffusivity."""
    return (f"-domain 0,1,0,1 -cells {cells},{cells} -interface 1 -inside_density 1 "
            f"-outside_density 1 -inside_viscosity 0.71 -outside_viscosity 0.71 {heat()} "
            "-temperature 0 -xmin_temperature 0.5 -xmax_temperature -0.5 -forces -end_time 0.35 "
            f"-outside_force_y {0.71 * rayleigh}*temperature")
