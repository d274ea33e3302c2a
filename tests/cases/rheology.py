"""Cases with viscosities that vary, and their exact solutions."""
CHANNEL = "-steady -xmin_type periodic -xmax_type periodic -inside_exact_v 0 -outside_exact_v 0"


def power_law_layers(cells, below=(1, 0.5), above=(3, 1.5), height=0.37):
    """Two layers, each with a consistency and an index, under the shear stress 2 - y."""
    def speed(fluid, start, end):
        consistency, power = fluid[0], 1 + 1 / fluid[1]
        return f"((2-{start})^{power}-(2-{end})^{power})/({power}*{consistency}^{power - 1})"

    def upper(y):
        return f"{speed(below, 0, height)}+{speed(above, height, y)}"
    return (f"{CHANNEL} -domain 0,{4 / cells},0,1 -cells 4,{cells} -interface y-{height} "
            f"-inside_viscosity {below[0]}*shear_rate^({below[1] - 1}) -inside_force_x 1 "
            f"-outside_viscosity {above[0]}*shear_rate^({above[1] - 1}) -outside_force_x 1 "
            f"-ymax_type velocity -ymax_u {upper(1)} -inside_exact_u {speed(below, 0, 'y')} "
            f"-outside_exact_u {upper('y')}")


def couette(cells, index=0.5):
    """A power-law fluid between a cylinder of radius 0.4 that turns at the rate 1, and one of
    radius 0.9 at rest."""
    power = -2 / index
    rate = f"(r^({power})-0.9^({power}))/(0.4^({power})-0.9^({power}))"
    return (f"-steady -domain -1,1.03,-1.01,1.02 -cells {cells},{cells} -interface 1 "
            "-define_r sqrt(x^2+y^2) -solid min(r-0.4,0.9-r) -solid_u -y*(r<0.65) "
            f"-solid_v x*(r<0.65) -inside_viscosity 1 -outside_viscosity shear_rate^({index - 1}) "
            f"-define_w {rate} -outside_exact_u -y*w -outside_exact_v x*w")


def layered_couette(cells, inner=(1, 0.5), outer=(0.3, 1.4)):
    """The same with two fluids, which meet at the radius 0.65, under the shear stress 0.2 / r²."""
    def turn(fluid, start, end):
        power = 2 / fluid[1]
        return f"{(0.2 / fluid[0])**(1 / fluid[1]) / power}*({start}^(-{power})-{end}^(-{power}))"

    return (f"-steady -domain -1,1.03,-1.01,1.02 -cells {cells},{cells} -define_r sqrt(x^2+y^2) "
            f"-interface r-0.65 -solid min(r-0.4,0.9-r) -define_wo {turn(outer, 'r', 0.9)} "
            f"-define_w {turn(outer, 0.65, 0.9)} -define_wi w+{turn(inner, 'r', 0.65)} "
            f"-define_spin (w+{turn(inner, 0.4, 0.65)})*(r<0.65) -solid_u -y*spin -solid_v x*spin "
            f"-inside_viscosity {inner[0]}*shear_rate^({inner[1] - 1}) -inside_exact_u -y*wi "
            f"-outside_viscosity {outer[0]}*shear_rate^({outer[1] - 1}) -inside_exact_v x*wi "
            "-outside_exact_u -y*wo -outside_exact_v x*wo")


def bingham_channel(cells, plug):
    """Returns a channel of half-width 1 under a unit force, and the speed of its plug."""
    return (f"{CHANNEL} -domain 0,{8 / cells},-1,1 -cells 4,{cells} -interface 1 "
            f"-inside_viscosity 1 -outside_viscosity 1 -outside_yield_stress {plug} "
            "-outside_force_x 1 -probe_plug 0,0"), (1 - plug)**2 / 2


def bubble_in_paste(yield_number, cells=8):
    """A bubble of unit radius and buoyancy. It stops at a yield stress of about 0.14
    (Tsamopoulos et al. 2008)."""
    return (f"-axisymmetric -domain 0,4,-4,4 -cells {4 * cells},{8 * cells} -boundary_type slip "
            "-interface sqrt(x^2+y^2)-1 -inside_density 0.001 -outside_density 1 -gravity 0,-1 "
            "-inside_viscosity 0.01 -outside_viscosity 1 -surface_tension 10 "
            f"-outside_yield_stress {yield_number} -end_time 2")
