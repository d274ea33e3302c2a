"""Flows on stretched and moving grids whose answers are known, for tests and studies."""
import numpy as np


def hadamard(radii=1000, per_radius=16, core=True):
    """A drop a tenth as viscous as the fluid around it, which is to rise at a unit speed."""
    half = 1.25 if core else radii
    n = round(half * per_radius)
    return (f"-steady -axisymmetric -domain 0,{radii},{-radii},{radii} -cells {n},{2 * n} "
            f"-core 0,{half},{-half},{half} -interface hypot(x,y)-1 -surface_tension 1 "
            f"-inside_viscosity 0.1 -outside_viscosity 1 -inside_force_y {1.5 * 2.3 / 1.1}")


def vortices(n, dim=2):
    """Taylor and Green's decaying vortices, carried along. The ratio falls to 1 as the grid is
    refined, so that all grids sample one mapping."""
    u, v = "0.7+sin(x-0.7*t)*cos(y-0.4*t)*fade", "0.4-cos(x-0.7*t)*sin(y-0.4*t)*fade"
    z = dim == 3
    return (f"-domain -2,2.5,-1.5,2{',-1,1' * z} -core -0.5,0.5,-0.5,0.5{',-0.25,0.25' * z} "
            f"-cells {n},{n}{f',{n // 2}' * z} -stretch {1.25**(8 / n)} -interface 1 -end_time 1 "
            f"-dt {0.2 / n} -inside_density 1 -outside_density 1 -inside_viscosity 0.05 "
            "-outside_viscosity 0.05 -define_fade exp(-0.1*t) -boundary_type velocity "
            + "".join(f"-{name}_u {u} -{name}_v {v} " for name in ("boundary", "initial",
                                                                    "outside_exact"))
            + "-outside_exact_p (cos(2*x-1.4*t)+cos(2*y-0.8*t))*fade^2/4")


def moore_speed(diameter=1e-3, density=998, viscosity=1e-3, tension=0.072, g=9.81):
    """Of a clean bubble, by Moore (1965), with Loth's (2008) fit to his table of H."""
    def at(ratio):
        root, angle = np.sqrt(ratio**2 - 1), np.arccos(1 / ratio)
        weber = (4 * ratio**(-4 / 3) * (ratio**3 + ratio - 2) * (ratio**2 * angle - root)**2
                 / root**6)
        speed = np.sqrt(weber * tension / (density * diameter))
        reynolds = density * speed * diameter / viscosity
        shape = (ratio**(4 / 3) * root**3 * (root - (2 - ratio**2) * angle)
                 / (3 * (ratio**2 * angle - root)**2))
        layer = 0.0195 * ratio**4 - 0.2134 * ratio**3 + 1.7026 * ratio**2 - 2.1461 * ratio - 1.5732
        drag = 48 / reynolds * shape * (1 + layer / np.sqrt(reynolds))
        return speed, drag * speed**2 - 4 / 3 * g * diameter
    speeds, misfits = at(np.linspace(1.001, 2, 4000))
    return float(np.interp(0, misfits, speeds))
