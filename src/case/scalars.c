// The temperature and the dissolved species.
#include "case/reader.h"
#include <stdlib.h>
#include <string.h>

static const char *const Owners[] = {"",      "inside_", "outside_", "boundary_", "xmin_", "xmax_",
                                     "ymin_", "ymax_",   "zmin_",    "zmax_",     "solid_"};
enum { FIRST_FLUID = 1, FIRST_WALL = 3, OWNERS = PETSC_STATIC_ARRAY_LENGTH(Owners) };

// Fields, columns and variables already have these names.
static PetscBool IsTaken(const char *name) {
  static const char *const taken[] = {
      "temperature", "heat", "level_set", "solid",    "corners",   "step",       "speed",
      "interface",   "rate", "checksum",  "contents", "viscosity", "shear_rate", "surfactant"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(taken); i++)
    if (TextSame(name, taken[i])) return PETSC_TRUE;
  return FormulaNameIsBuiltIn(name) || IsNameOfFlow(name);
}

static const ScalarCase *FindScalar(const Case *problem, const char *name) {
  for (PetscInt k = 0; k < problem->scalar_count; k++)
    if (TextSame(problem->scalars[k].name, name)) return &problem->scalars[k];
  return NULL;
}

static PetscErrorCode AddScalar(Reader *reader, const char *option, const char *name) {
  Case *problem = reader->problem;

  PetscFunctionBeginUser;
  if (problem->scalar_count == MAX_SCALARS)
    Refuse(reader, option, "is past the limit of %d scalar fields", MAX_SCALARS);
  if (Refused(reader) || FindScalar(problem, name)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!problem->scalars) PetscCall(PetscCalloc1(MAX_SCALARS, &problem->scalars));
  ScalarCase *scalar = &problem->scalars[problem->scalar_count++];
  PetscCall(PetscStrncpy(scalar->name, name, sizeof scalar->name));
  scalar->is_heat = !strcmp(name, "temperature");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSpecies(Reader *reader, const char *option) {
  const char *name = option;
  while (!TextStartsWith(name, "species_")) name++;
  name += strlen("species_");
  if (!IsLetter(*name) || name[NameLength(name)] || strlen(name) > MAX_SCALAR_NAME)
    Refuse(reader, option, "a name is a letter and then up to %d letters, digits or underscores",
           MAX_SCALAR_NAME - 1);
  if (IsTaken(name))
    Refuse(reader, option, "the results already use the name '%s'; choose another", name);
  if (Lookup(reader, Name("define_%s", name).text))
    Warn(reader, option, "in formulas %s is that of -define_%s, and not this species", name, name);
  return AddScalar(reader, option, name);
}

static int CompareScalars(const void *a, const void *b) {
  const ScalarCase *first = a, *second = b;
  return first->is_heat != second->is_heat ? (int)second->is_heat - (int)first->is_heat
                                           : strcmp(first->name, second->name);
}

static void AddField(Case *problem, const char *name) {
  problem->fields.item[problem->fields.count++] = (FormulaField){.name = name};
}

// Before any formula that may use them is parsed.
PetscErrorCode NameScalars(Reader *reader) {
  Case *problem = reader->problem;

  PetscFunctionBeginUser;
  for (PetscInt owner = 0; owner < FIRST_WALL; owner++) {
    const OptionName temperature = Name("%stemperature", Owners[owner]);
    if (Given(reader, temperature.text))
      PetscCall(AddScalar(reader, temperature.text, "temperature"));
    PetscCall(VisitFamily(reader, Name("%sspecies_", Owners[owner]).text, AddSpecies));
  }
  if (problem->scalars)
    qsort(problem->scalars, (size_t)problem->scalar_count, sizeof(ScalarCase), CompareScalars);
  AddField(problem, "temperature");
  AddField(problem, "surfactant");
  for (PetscInt k = 0; k < problem->scalar_count; k++)
    if (!problem->scalars[k].is_heat) AddField(problem, problem->scalars[k].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The option OWNER_setting, where the setting is the first name for heat, and else the second with
// the species' name.
static OptionName OptionOf(const ScalarCase *scalar, const char *owner, const char *of_heat,
                           const char *of_species) {
  return scalar->is_heat ? Name("%s%s", owner, of_heat)
                         : Name("%s%s_%s", owner, of_species, scalar->name);
}

static PetscErrorCode ReadThermalProperties(Reader *reader, Side side, ScalarCase *heat) {
  const OptionName conductivity = Name("%s_conductivity", SideNames[side]),
                   capacity = Name("%s_heat_capacity", SideNames[side]),
                   density = Name("%s_density", SideNames[side]);
  const char *const needed[] = {conductivity.text, capacity.text, density.text};

  PetscFunctionBeginUser;
  PetscCall(ReadNotNegative(reader, conductivity.text, &heat->conductivity[side]));
  PetscCall(ReadPositive(reader, capacity.text, &heat->capacity[side]));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(needed); i++)
    if (!Given(reader, needed[i])) Refuse(reader, needed[i], "is required with a temperature");
  heat->capacity[side] *= reader->problem->fluid[side].density;
  heat->scale[side] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// With the partition alpha, theta is c inside and c / alpha outside.
static PetscErrorCode ReadDiffusivities(Reader *reader, ScalarCase *species) {
  const OptionName partition = Name("partition_%s", species->name),
                   saturation = Name("saturation_%s", species->name);
  OptionName diffusivity[2];

  PetscFunctionBeginUser;
  species->scale[INSIDE] = species->scale[OUTSIDE] = 1;
  PetscCall(ReadPositive(reader, partition.text, &species->scale[OUTSIDE]));
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    diffusivity[side] = Name("%s_diffusivity_%s", SideNames[side], species->name);
    PetscCall(ReadNotNegative(reader, diffusivity[side].text, &species->conductivity[side]));
    species->capacity[side] = Given(reader, diffusivity[side].text) ? species->scale[side] : 0;
    species->conductivity[side] *= species->scale[side];
  }
  if (species->capacity[INSIDE] + species->capacity[OUTSIDE] == 0)
    Refuse(reader, diffusivity[OUTSIDE].text, "this or -%s is required, or no fluid holds %s",
           diffusivity[INSIDE].text, species->name);
  const Side lacking = species->capacity[OUTSIDE] == 0 ? OUTSIDE : INSIDE;
  if (species->capacity[lacking] == 0 && Given(reader, partition.text))
    Warn(reader, partition.text, "ignored, since there is no -%s", diffusivity[lacking].text);
  PetscCall(ReadFormula(reader, saturation.text, &species->saturation));
  if (species->saturation && species->conductivity[OUTSIDE] == 0)
    Refuse(reader, saturation.text, "needs a positive -%s", diffusivity[OUTSIDE].text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadInFluid(Reader *reader, Side side, ScalarCase *scalar) {
  const char *owner = Owners[FIRST_FLUID + side];
  const OptionName own = OptionOf(scalar, owner, "temperature", "species"),
                   both = OptionOf(scalar, "", "temperature", "species"),
                   source = OptionOf(scalar, owner, "heat_source", "source");
  const PetscBool holds = scalar->capacity[side] > 0;

  PetscFunctionBeginUser;
  if (holds || Given(reader, own.text))
    PetscCall(ReadFormula(reader, Given(reader, own.text) ? own.text : both.text,
                          &scalar->initial[side]));
  if (scalar->is_heat && !scalar->initial[side] && !FormulaIsConstant(reader->problem->interface))
    Warn(reader, own.text, "is not given, so that fluid starts at 0");
  PetscCall(ReadFormula(reader, source.text, &scalar->source[side]));
  PetscCall(
      ReadFormula(reader, Name("%sexact_%s", owner, scalar->name).text, &scalar->exact[side]));
  const Formula *const given[] = {scalar->initial[side], scalar->source[side]};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(given) && !holds; i++)
    if (!FormulaIsConstant(given[i]) || FormulaTry(given[i], NULL, 0, NULL) != 0)
      Refuse(reader, FormulaName(given[i]),
             "that fluid holds no %s unless -%sdiffusivity_%s is given, which may be 0",
             scalar->name, owner, scalar->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A face with a condition of its own takes none from -boundary_*, and the solid never does.
static PetscErrorCode ReadOnWall(Reader *reader, PetscInt wall, ScalarCase *scalar) {
  const char *owner = Owners[FIRST_WALL + 1 + wall];
  OptionName value = OptionOf(scalar, owner, "temperature", "species"),
             flux = OptionOf(scalar, owner, "heat_flux", "flux");

  PetscFunctionBeginUser;
  if (!CaseIsBoundedBy(reader->problem, wall)) {
    const OptionName cause = wall == SOLID_WALL ? Name("solid") : Name("%stype", owner);
    const char *why = wall == SOLID_WALL ? "there is no -solid"
                                         : "that face is periodic, the axis, or not in this box";
    RefuseIneffective(reader, value.text, cause.text, why);
    RefuseIneffective(reader, flux.text, cause.text, why);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (wall != SOLID_WALL && !Given(reader, value.text) && !Given(reader, flux.text)) {
    value = OptionOf(scalar, Owners[FIRST_WALL], "temperature", "species");
    flux = OptionOf(scalar, Owners[FIRST_WALL], "heat_flux", "flux");
  }
  if (Given(reader, value.text)) {
    RefuseIneffective(reader, flux.text, value.text, Name("-%s holds the value", value.text).text);
    PetscCall(ReadFormula(reader, value.text, &scalar->wall_value[wall]));
  } else if (Given(reader, flux.text))
    PetscCall(ReadFormula(reader, flux.text, &scalar->wall_flux[wall]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireSpecies(Reader *reader, const char *option) {
  const char *pattern = OptionFind(option) ? OptionFind(option)->pattern : "";
  Nearest nearest = {{0}, 0};
  if (!TextEndsWith(pattern, "NAME")) return PETSC_SUCCESS;
  const char *name = strchr(*pattern == '{' ? strchr(option, '_') + 1 : option, '_') + 1;
  const ScalarCase *found = FindScalar(reader->problem, name);
  if (TextSame(name, "surfactant") && strstr(pattern, "_exact_")) return PETSC_SUCCESS;
  if (found && (!found->is_heat || strstr(pattern, "_exact_"))) return PETSC_SUCCESS;
  for (PetscInt k = 0; k < reader->problem->scalar_count && !found; k++)
    NearestConsider(&nearest, name, reader->problem->scalars[k].name);
  if (TextSame(name, "temperature"))
    Refuse(reader, option,
           found ? "is for species; -help lists the options of heat"
                 : "would have no effect, since there is no -temperature");
  Refuse(reader, option, "the case has no species '%s'; %s", name,
         *nearest.name ? Name("did you mean %s?", nearest.name).text
                       : Name("-species_%s gives its value at the start", name).text);
  return PETSC_SUCCESS;
}

// Options of a field that the case does not have.
static PetscErrorCode RefuseStrayOptions(Reader *reader) {
  static const char *const of_species[] = {"species", "diffusivity", "partition", "saturation",
                                           "source",  "flux",        "exact",     "adsorption"};
  static const char *const of_heat[] = {"temperature", "conductivity", "heat_capacity",
                                        "heat_source", "heat_flux"};
  const PetscBool has_heat = FindScalar(reader->problem, "temperature") != NULL;

  PetscFunctionBeginUser;
  for (PetscInt owner = 0; owner < OWNERS; owner++) {
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(of_species); i++) {
      const OptionName head = Name("%s%s_", Owners[owner], of_species[i]);
      if (OptionFind(head.text)) PetscCall(VisitFamily(reader, head.text, RequireSpecies));
    }
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(of_heat) && !has_heat; i++) {
      const OptionName name = Name("%s%s", Owners[owner], of_heat[i]);
      if (OptionFind(name.text))
        RefuseIneffective(reader, name.text, "temperature",
                          "there is no -temperature, which gives that at the start");
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadScalars(Reader *reader) {
  Case *problem = reader->problem;

  PetscFunctionBeginUser;
  PetscCall(RefuseStrayOptions(reader));
  for (PetscInt k = 0; k < problem->scalar_count; k++) {
    ScalarCase *scalar = &problem->scalars[k];
    if (!scalar->is_heat) PetscCall(ReadDiffusivities(reader, scalar));
    for (Side side = INSIDE; side <= OUTSIDE; side++) {
      if (scalar->is_heat) PetscCall(ReadThermalProperties(reader, side, scalar));
      PetscCall(ReadInFluid(reader, side, scalar));
    }
    for (PetscInt wall = 0; wall < WALLS; wall++) PetscCall(ReadOnWall(reader, wall, scalar));
    if (problem->steady)
      WarnOfResult(reader, "steady",
                   "solves for the flow alone, so the field %s keeps its "
                   "starting values; run in time to find its steady state",
                   scalar->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The others are evaluated before the fields exist, or beyond the cells that a rank has of them.
static PetscBool MayUseFields(const char *option) {
  static const char *const parts[] = {"surface_tension", "_viscosity", "_yield_stress",
                                      "_force_",         "_source",    "_flux",
                                      "saturation_",     "adsorption_"};
  const Option *known = OptionFind(option);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts) && known; i++)
    if (strstr(known->pattern, parts[i])) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode CheckUseOfFields(Reader *reader) {
  const Case *problem = reader->problem;
  for (PetscInt i = 0; i < problem->formula_count; i++) {
    const Formula *formula = problem->formulas[i];
    const char *option = FormulaName(formula);
    if (FormulaUsesField(formula, "temperature") && !FindScalar(problem, "temperature"))
      Refuse(reader, option,
             "uses the field 'temperature', which this case does not have; -temperature turns "
             "heat on");
    if (FormulaUsesField(formula, "surfactant") && !CaseHasSurfactant(problem))
      Refuse(reader, option,
             "uses the field 'surfactant', which this case does not have; -surfactant gives it at "
             "the start");
    if (FormulaUsesField(formula, "shear_rate") && !TextEndsWith(option, "_viscosity") &&
        !TextEndsWith(option, "_yield_stress"))
      Refuse(reader, option, "uses shear_rate, which only a viscosity or a yield stress may");
    if (FormulaUsesField(formula, NULL) && !MayUseFields(option))
      Refuse(reader, option,
             "uses the field '%s'; only the tension, viscosities, forces, sources, fluxes, "
             "saturations and adsorptions may read fields",
             FormulaMissingField(formula));
  }
  return PETSC_SUCCESS;
}
