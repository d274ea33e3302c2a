// A drop with three lobes relaxes towards a circle. Its shape is a C function, and a monitor ends
// the run once it is nearly round.
#include <meniscus.h>

static const char settings[] = "-domain -1,1,-1,1 -cells 32,32 -surface_tension 1 -end_time 2 "
                               "-inside_density 1 -inside_viscosity 0.1 "
                               "-outside_density 0.1 -outside_viscosity 0.01 "
                               "-output output/example -overwrite";

static PetscReal Lobes(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                       void *context) {
  const PetscReal *amplitude = context;
  (void)t, (void)normal;
  return hypot(x[0], x[1]) - 0.5 * (1 + *amplitude * cos(3 * atan2(x[1], x[0])));
}

static PetscErrorCode StopWhenRound(Meniscus simulation, void *context) {
  PetscReal t, circularity;

  PetscFunctionBeginUser;
  (void)context;
  PetscCall(MeniscusGetMeasure(simulation, "t", &t));
  PetscCall(MeniscusGetMeasure(simulation, "circularity", &circularity));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "t = %.3f, circularity = %.4f\n", t, circularity));
  if (circularity > 0.99) PetscCall(MeniscusStop(simulation));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  PetscReal amplitude = 0.15;
  Meniscus simulation;

  PetscCall(PetscOptionsInsertString(NULL, settings)); // the command line overrides these
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MeniscusCreate(PETSC_COMM_WORLD, &simulation));
  PetscCall(MeniscusSetFunction(simulation, "interface", Lobes, &amplitude));
  PetscCall(MeniscusSetMonitor(simulation, StopWhenRound, NULL));
  PetscCall(MeniscusRun(simulation));
  PetscCall(MeniscusDestroy(&simulation));
  PetscCall(PetscFinalize());
  return 0;
}
