// The options of phase change.
#include "case/reader.h"
#include "text/text.h"

static ScalarCase *Heat(const Case *problem) {
  return problem->scalar_count > 0 && problem->scalars[0].is_heat ? problem->scalars : NULL;
}

static PetscErrorCode ReadSubstance(Reader *reader) {
  Case *problem = reader->problem;
  const char *given = Lookup(reader, "inside_substance");
  const ScalarCase *species = NULL;

  PetscFunctionBeginUser;
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  char *name = TextToAscii(given);
  PetscCall(Record(reader, "inside_substance", name));
  for (PetscInt k = 0; k < problem->scalar_count; k++)
    if (!problem->scalars[k].is_heat && TextSame(problem->scalars[k].name, name))
      species = &problem->scalars[k];
  if (!species)
    Refuse(reader, "inside_substance",
           "the case has no species '%s'; -outside_species_NAME gives one", TextExcerpt(name).text);
  else if (!species->saturation)
    Refuse(reader, "inside_substance",
           "needs -saturation_%s, its mass per volume in the outside fluid at the interface",
           species->name);
  else if (species->capacity[INSIDE] > 0)
    Refuse(reader, Name("inside_diffusivity_%s", species->name).text,
           "cannot be used with -inside_substance, by which the inside fluid is pure %s",
           species->name);
  else if (FormulaIsConstant(species->saturation) &&
           FormulaTry(species->saturation, NULL, 0, NULL) >= problem->fluid[OUTSIDE].density)
    Refuse(reader, FormulaName(species->saturation),
           "is a mass per volume, and must be less than -outside_density");
  problem->phase_change.driver = species;
  free(name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadLatentHeat(Reader *reader) {
  Case *problem = reader->problem;
  PhaseChangeCase *change = &problem->phase_change;
  ScalarCase *heat = Heat(problem);

  PetscFunctionBeginUser;
  if (!heat) {
    if (Given(reader, "saturation_temperature"))
      Refuse(reader, "saturation_temperature", "needs -temperature, which gives that at the start");
    RefuseIneffective(reader, "latent_heat", "temperature", "there is no -temperature");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ReadNumber(reader, "latent_heat", &change->latent_heat));
  PetscCall(ReadFormula(reader, "saturation_temperature", &heat->saturation));
  if (heat->saturation) change->driver = heat;
  if (heat->saturation && change->latent_heat == 0)
    Refuse(reader, "saturation_temperature", "needs a -latent_heat that is not 0");
  if (change->latent_heat * (problem->fluid[INSIDE].density - problem->fluid[OUTSIDE].density) > 0)
    Warn(reader, "latent_heat",
         "has the sign that makes the denser fluid take up heat as it forms; it is negative if the "
         "inside fluid is the liquid");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasOpenFace(const Case *problem) {
  for (PetscInt side = 0; side < 2 * problem->dim; side++)
    if (IsOpen(CaseWall(problem, side))) return PETSC_TRUE;
  return PETSC_FALSE;
}

static void CheckSetting(Reader *reader, const char *cause) {
  const Case *problem = reader->problem;
  const Fluid *fluid = problem->fluid;
  if (fluid[INSIDE].density == 0 || fluid[OUTSIDE].density == 0)
    Refuse(reader, cause, "needs -inside_density and -outside_density");
  if (problem->order == 1) Refuse(reader, cause, "needs -order 2");
  if (fluid[INSIDE].density != fluid[OUTSIDE].density && !HasOpenFace(problem))
    Refuse(reader, cause,
           "changes the volume of the fluids, which a closed box cannot take; give a face the type "
           "outflow or pressure");
}

// These stabilisers keep a fluid's volume where it is, and so are off.
static void AllowChangeOfVolume(Case *problem) {
  static const Stabilizer keeping[] = {LOCAL_VOLUME_CORRECTION, LOCAL_MOMENTUM_CORRECTION,
                                       FILM_RETENTION, FILM_RECOVERY};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(keeping); i++)
    problem->switched_off[keeping[i]] = PETSC_TRUE;
}

PetscErrorCode ReadPhaseChange(Reader *reader) {
  static const char *const causes[] = {"mass_flux", "saturation_temperature", "inside_substance"};
  Case *problem = reader->problem;
  PhaseChangeCase *change = &problem->phase_change;
  const char *cause = NULL;

  PetscFunctionBeginUser;
  if (Given(reader, "mass_flux")) PetscCall(ReadFormula(reader, "mass_flux", &change->mass_flux));
  if (FormulaIsConstant(change->mass_flux) && FormulaTry(change->mass_flux, NULL, 0, NULL) == 0)
    change->mass_flux = NULL;
  for (size_t i = !change->mass_flux; i < PETSC_STATIC_ARRAY_LENGTH(causes); i++) {
    if (!Given(reader, causes[i])) continue;
    if (cause)
      Refuse(reader, causes[i], "cannot be used with -%s; one law sets the mass flux", cause);
    cause = causes[i];
  }
  PetscCall(ReadSubstance(reader));
  PetscCall(ReadLatentHeat(reader));
  if (!cause && !Given(reader, "mass_flux"))
    RefuseIneffective(reader, "latent_heat", "mass_flux",
                      "there is no -mass_flux, -saturation_temperature or -inside_substance");
  if (!cause) PetscFunctionReturn(PETSC_SUCCESS);
  CheckSetting(reader, cause);
  AllowChangeOfVolume(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}
