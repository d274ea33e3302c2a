#include "input/options.h"
#include <string.h>

#define SIDE "{inside,outside}"
#define FACE "{boundary,xmin,xmax,ymin,ymax,zmin,zmax}"
#define WALL "{boundary,xmin,xmax,ymin,ymax,zmin,zmax,solid}"

// clang-format off
const Option Options[] = {
  {"domain", KIND_NUMBERS, "x0,x1,y0,y1[,z0,z1]", NULL, "required", "the box", "Grid"},
  {"cells", KIND_NUMBERS, "nx,ny[,nz]", NULL, "required", "the grid, and so the dimension", NULL},
  {"axisymmetric", KIND_FLAG, "", "false", NULL, "x is the radius and y the axis", NULL},
  {"core", KIND_NUMBERS, "x0,x1,y0,y1[,z0,z1]", NULL, "the domain", "the part with uniform cells, which -cells then counts", NULL},
  {"stretch", KIND_NUMBERS, "ratio", "1.1", NULL, "the most by which a cell outgrows its neighbour, outside the core", NULL},
  {"follow", KIND_WORD, "AXES", NULL, "none", "such as y or x,z: the grid moves along them with the inside fluid", NULL},
  {"stag_ranks_{x,y,z}", KIND_NUMBERS, "count", NULL, "automatic", NULL, NULL},

  {"interface", KIND_FORMULA, "F", NULL, "required", "negative inside; join bodies with min", "Fluids"},
  {SIDE "_density", KIND_NUMBERS, "number", NULL, "required", "a steady case without gravity needs none", NULL},
  {SIDE "_viscosity", KIND_FORMULA, "F", NULL, "required", "dynamic viscosity; it may use shear_rate", NULL},
  {SIDE "_yield_stress", KIND_FORMULA, "F", "0", NULL, "adds itself over shear_rate to the viscosity", NULL},
  {"least_shear_rate", KIND_NUMBERS, "rate", NULL, "automatic", "regularises both", NULL},
  {"surface_tension", KIND_FORMULA, "F", "0", NULL, "its gradient drives Marangoni flow", NULL},
  {"initial_{u,v,w}", KIND_FORMULA, "F", "0", NULL, "starting velocity", NULL},
  {SIDE "_initial_{u,v,w}", KIND_FORMULA, "F", NULL, "that of both fluids", "starting velocity of one fluid", NULL},
  {"define_NAME", KIND_FORMULA, "F", NULL, "none", "a constant or formula for other options to use as NAME", NULL},
  {"shape_NAME", KIND_PATH, "FILE", NULL, "none", "makes NAME(x, y[, z]) the signed distance to the shape in a file", NULL},
  {"voxels_NAME", KIND_NUMBERS, "nx,ny[,nz]", NULL, "none", "the size of that file, if it holds raw voxels", NULL},
  {"within_NAME", KIND_FORMULA, "F", NULL, "dark, or nonzero", "which of its pixels or voxels are within, by their value", NULL},

  {"gravity", KIND_NUMBERS, "F,F[,F]", NULL, "0", "acceleration; it may vary in time", "Forces"},
  {SIDE "_force_{x,y,z}", KIND_FORMULA, "F", "0", NULL, "force per volume", NULL},
  {"interface_force_{x,y,z}", KIND_FORMULA, "F", "0", NULL, "added to the stress jump; may use nx, ny, nz", NULL},

  {FACE "_type", KIND_WORD, "wall|slip|velocity|outflow|periodic|pressure", "wall", NULL, "boundary condition", "Boundaries (-boundary_* serves every face without its own)"},
  {FACE "_{u,v,w}", KIND_FORMULA, "F", "0", NULL, "velocity of a velocity face", NULL},
  {FACE "_inflow_rate", KIND_FORMULA, "F", NULL, "none", "a volume per time, with the developed profile of the opening", NULL},
  {FACE "_pressure", KIND_FORMULA, "F", "0", NULL, "pressure of a pressure face", NULL},
  {FACE "_interface", KIND_FORMULA, "F", NULL, "-interface", "which fluid enters", NULL},

  {"solid", KIND_FORMULA, "F", NULL, "none", "negative within a solid; -boundary_* does not apply to it", "Solids and wetting"},
  {"solid_{u,v,w}", KIND_FORMULA, "F", "0", NULL, "its velocity: it may slide or spin, but keeps its place", NULL},
  {WALL "_contact_angle", KIND_FORMULA, "F", "90", NULL, "degrees through the inside fluid; may use the line's speed", NULL},
  {WALL "_{advancing,receding}_angle", KIND_FORMULA, "F", NULL, "the contact angle", "the line is pinned between them", NULL},
  {WALL "_slip_length", KIND_NUMBERS, "length", NULL, "none", "Navier slip", NULL},

  {"temperature", KIND_FORMULA, "F", NULL, "none", "at the start, and of fluid that enters; it turns heat on", "Heat (other formulas may then use temperature)"},
  {SIDE "_temperature", KIND_FORMULA, "F", NULL, "that of both fluids", "the same, of one fluid", NULL},
  {SIDE "_conductivity", KIND_NUMBERS, "number", NULL, "required with heat", "thermal conductivity", NULL},
  {SIDE "_heat_capacity", KIND_NUMBERS, "number", NULL, "required with heat", "per mass", NULL},
  {SIDE "_heat_source", KIND_FORMULA, "F", "0", NULL, "per volume", NULL},
  {WALL "_temperature", KIND_FORMULA, "F", NULL, "insulated", "held there", NULL},
  {WALL "_heat_flux", KIND_FORMULA, "F", "0", NULL, "flowing into the fluid", NULL},

  {"mass_flux", KIND_FORMULA, "F", "0", NULL, "mass per area and time, from the outside fluid to the inside one", "Phase change"},
  {"latent_heat", KIND_NUMBERS, "number", NULL, "none", "taken up by a unit of mass that passes so", NULL},
  {"saturation_temperature", KIND_FORMULA, "F", NULL, "none", "holds the interface at it; the heat flux sets the mass flux", NULL},
  {"inside_substance", KIND_WORD, "NAME", NULL, "none", "the inside fluid is that species, whose diffusion sets it", NULL},

  {"species_NAME", KIND_FORMULA, "F", NULL, "none", "an amount per volume, at the start and in fluid that enters", "Dissolved species (other formulas may then use NAME)"},
  {SIDE "_species_NAME", KIND_FORMULA, "F", NULL, "that of both fluids", "the same, in one fluid", NULL},
  {SIDE "_diffusivity_NAME", KIND_NUMBERS, "number", NULL, "none", "a fluid without one holds none of the species", NULL},
  {"partition_NAME", KIND_NUMBERS, "number", "1", NULL, "outside over inside, at the interface", NULL},
  {"saturation_NAME", KIND_FORMULA, "F", NULL, "none", "holds the outside fluid's value at the interface", NULL},
  {SIDE "_source_NAME", KIND_FORMULA, "F", "0", NULL, "per volume; reactions are written here", NULL},
  {WALL "_species_NAME", KIND_FORMULA, "F", NULL, "no flux", "held there", NULL},
  {WALL "_flux_NAME", KIND_FORMULA, "F", "0", NULL, "flowing into the fluid", NULL},

  {"surfactant", KIND_FORMULA, "F", NULL, "none", "an amount per area, at the start and on interface that enters", "Drops in chips (other formulas may then use surfactant)"},
  {"surfactant_diffusivity", KIND_NUMBERS, "number", "0", NULL, "along the interface", NULL},
  {"adsorption_NAME", KIND_FORMULA, "F", NULL, "none", "the rate per area at which that species becomes surfactant", NULL},
  {"coalescence", KIND_FLAG, "true|false", "true", NULL, "false keeps bodies of the inside fluid from merging", NULL},
  {"depth", KIND_FORMULA, "F", NULL, "none", "a planar case is the depth average of a chip this deep", NULL},
  {"depth_contact_angle", KIND_NUMBERS, "degrees", "180", NULL, "on its floor and lid", NULL},

  {"steady", KIND_FLAG, "", "false", NULL, "one Stokes solve", "Time"},
  {"end_time", KIND_NUMBERS, "time", NULL, "none", "when to stop; this or one of the next two, unless steady", NULL},
  {"max_steps", KIND_NUMBERS, "count", NULL, "none", "the step at which to stop", NULL},
  {"stop_when", KIND_FORMULA, "F", NULL, "none", "finish once this formula of the history's columns is true", NULL},
  {"dt", KIND_NUMBERS, "time", NULL, "automatic", "a fixed step", NULL},
  {"max_dt", KIND_NUMBERS, "time", NULL, "none", "a bound on the automatic step", NULL},
  {"cfl", KIND_NUMBERS, "number", "0.45", NULL, "Courant number of the automatic step, at most 1", NULL},
  {"step_tolerance", KIND_NUMBERS, "number", "0.1", NULL, "error of a step past the capillary limit, over (h/L)^2", NULL},
  {"frozen_interface", KIND_FLAG, "", "false", NULL, "do not move the interface", NULL},

  {"order", KIND_NUMBERS, "1|2", "2", NULL, "order of accuracy; 1 is the scheme of Cho and Kang", "Method"},
  {"conserve_volume", KIND_FLAG, "true|false", NULL, "true at order 2", "hold each body's volume", NULL},
  {"implicit_tension", KIND_FLAG, "true|false", NULL, "true at order 2", "allow steps past the capillary limit", NULL},
  {"solver", KIND_WORD, "icc|multigrid|fused", "multigrid", NULL, "a preset, which -jump_* and -saddle_* override", NULL},
  {"scheme_NAME", KIND_FLAG, "true|false", NULL, "true", NULL, NULL},

  {SIDE "_exact_{u,v,w,p}", KIND_FORMULA, "F", NULL, "none", "a known flow, to report errors against", "Exact solution"},
  {SIDE "_exact_NAME", KIND_FORMULA, "F", NULL, "none", "a known temperature, species or surfactant", NULL},
  {"exact_interface", KIND_FORMULA, "F", NULL, "none", "a known interface", NULL},

  {"probe_NAME", KIND_NUMBERS, "x,y[,z]", NULL, "none", "adds the velocity, pressure and level set at a point", "Measures (columns of history.csv)"},
  {"forces", KIND_FLAG, "", "false", NULL, "adds the walls' forces and wetted areas, and the flow rates", NULL},

  {"output", KIND_PATH, "DIR", NULL, "output/<case name>", "where results go", "Output and run control"},
  {"overwrite", KIND_FLAG, "", "false", NULL, "replace a run already in DIR", NULL},
  {"output_interval", KIND_NUMBERS, "time", NULL, "none", "simulated time between saved fields", NULL},
  {"checkpoint_interval", KIND_NUMBERS, "time", NULL, "none", "simulated time between checkpoints", NULL},
  {"checkpoint_wall_time", KIND_NUMBERS, "seconds", NULL, "60, or 100 times their cost", "wall time between checkpoints", NULL},
  {"restart", KIND_FLAG, "", "false", NULL, "go on from the checkpoint in DIR", NULL},
  {"start_from", KIND_PATH, "DIR", NULL, "none", "a new run from the time and state of DIR's checkpoint, on any grid", NULL},
  {"max_wall_time", KIND_NUMBERS, "seconds", NULL, "none", "checkpoint and stop within this time", NULL},
  {"check_options", KIND_FLAG, "", "false", NULL, "as -check, but lay no grid: for a case too large for this machine", NULL},
  {"check", KIND_FLAG, "", "false", NULL, "validate the case, print its summary, compute nothing", NULL},
  {NULL, KIND_FLAG, NULL, NULL, NULL, NULL, NULL}};
// clang-format on

// `index` is a number whose digits choose from the braces, the last varying fastest.
PetscBool OptionNameAt(const Option *option, PetscInt index, OptionName *name) {
  snprintf(name->text, sizeof name->text, "%s", option->pattern);
  for (char *open; (open = strrchr(name->text, '{'));) {
    const char *close = strchr(open, '}'), *choice = open + 1;
    PetscInt choices = 1;
    for (const char *c = open; c < close; c++) choices += *c == ',';
    for (PetscInt i = 0; i < index % choices; i++) choice = strchr(choice, ',') + 1;
    const size_t length = strcspn(choice, ",}");
    memmove(open, choice, length);
    memmove(open + length, close + 1, strlen(close + 1) + 1);
    index /= choices;
  }
  return index == 0;
}

// A pattern that ends in NAME stands for all names that start like it.
const Option *OptionFind(const char *name) {
  OptionName known;
  for (const Option *option = Options; option->pattern; option++)
    for (PetscInt i = 0; OptionNameAt(option, i, &known); i++) {
      char *placeholder = strstr(known.text, "NAME");
      if (placeholder) *placeholder = '\0';
      if (placeholder ? TextStartsWith(name, known.text) : TextSame(name, known.text))
        return option;
    }
  return NULL;
}

// What "defnie_radius" or "sadle_ksp_type" would be if the part before the underscore were `head`.
static void ConsiderHead(Nearest *nearest, const char *name, const char *head) {
  const char *tail = strchr(name, '_');
  if (!tail) return;
  OptionName typed, candidate;
  Nearest near = {{0}, 0};
  snprintf(typed.text, sizeof typed.text, "%.*s", (int)(tail - name), name);
  NearestConsider(&near, typed.text, head);
  snprintf(candidate.text, sizeof candidate.text, "%s%s", head, tail);
  if (*near.name) NearestConsider(nearest, name, candidate.text);
}

Nearest OptionNearest(const char *name) {
  static const char *const others[] = {"help",         "version",      "citations",
                                       "options_file", "options_left", "log_view"};
  static const char *const heads[] = {"define",    "shape",      "voxels",    "within", "probe",
                                      "scheme",    "jump",       "saddle",    "scalar", "species",
                                      "partition", "saturation", "adsorption"};
  Nearest nearest = {{0}, 0};
  OptionName known;
  for (const Option *option = Options; option->pattern; option++)
    for (PetscInt i = 0; OptionNameAt(option, i, &known); i++)
      NearestConsider(&nearest, name, known.text);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(others); i++)
    NearestConsider(&nearest, name, others[i]);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(heads); i++)
    ConsiderHead(&nearest, name, heads[i]);
  return nearest;
}

PetscBool OptionIsForSolver(const char *name) {
  return TextStartsWith(name, "jump_") || TextStartsWith(name, "saddle_") ||
         TextStartsWith(name, "scalar_");
}

// PETSc has no list of its options, and reads many only late or in some builds, so they are known
// by their first words. Those that it reads on starting need no entry here.
PetscBool OptionIsForPetsc(const char *name) {
  // clang-format off
  static const char *const families[] = {
    "help", "h", "version", "citations", "options", "log", "info", "history", "prefix", "petsc",
    "skip_petscrc", "malloc", "memory", "objects_dump", "object_view", "get_total_flops",
    "get_resident_set_size", "check_pointer_intensity", "checkstack", "checkfunctionlist",
    "fp_trap", "on_error", "on_malloc_failure", "start_in_debugger", "stop_for_debugger",
    "debugger", "debug_terminal", "error_output", "no_signal_handler", "mpi", "mpidump", "omp",
    "blas", "openblas", "use_gpu_aware_mpi", "device", "cuda", "hip", "saws", "display", "nox",
    "x_virtual", "draw", "drawcmap", "geometry", "viewer", "tmp", "shared_tmp", "not_shared_tmp",
    "sleep", "random", "build_twosided", "splitreduction", "comm", "psubcomm", "noshared",
    "sf", "is", "ao", "vec", "vecscatter", "vecstash", "veccuda", "mat", "matstash", "matmatmult",
    "matmatmatmult", "mattransposematmult", "matmattransmult", "matptap", "matrart", "dm", "da",
    "stag", "ksp", "pc", "mg", "sub", "fieldsplit", "redundant", "telescope", "snes", "ts", "tao",
    "hypre", "dll", "library", "python", "popen", "matload", "vecload", "matconvert", "glvis",
    "viewfromoptions", "islocaltoglobalmapping", "petscsf", "petscsection", "petscpartitioner"};
  // clang-format on
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(families); i++) {
    const size_t n = strlen(families[i]);
    if (TextStartsWith(name, families[i]) && (!name[n] || (name[n] == '_' && n > 1)))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}
