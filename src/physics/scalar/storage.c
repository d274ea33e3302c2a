#include "physics/scalar/storage.h"
#include "physics/scalar/smooth.h"

static const FieldDeclaration Fields[SCALAR_FIELDS - 1] = {
    {{"major"}, .offset = offsetof(Scalar, value.major)},
    {{"minor"}, .offset = offsetof(Scalar, value.minor)},
    {{"major_rate"}, .offset = offsetof(Scalar, rate.major)},
    {{"minor_rate"}, .offset = offsetof(Scalar, rate.minor)},
    {{"inside"},
     offsetof(Scalar, smooth[INSIDE]),
     SET_ON_ACCEPTANCE,
     .interpolation = INTERPOLATE_CUBIC},
    {{"outside"},
     offsetof(Scalar, smooth[OUTSIDE]),
     SET_ON_ACCEPTANCE,
     .interpolation = INTERPOLATE_CUBIC}};

static const NumberDeclaration Numbers[SCALAR_NUMBERS - SURFACES] = {
    {"least", offsetof(Scalar, bounds.least), KEPT_ON_NEW_GRID},
    {"most", offsetof(Scalar, bounds.most), KEPT_ON_NEW_GRID},
    {"inside_mean", offsetof(Scalar, mean[INSIDE]), KEPT_ON_NEW_GRID},
    {"outside_mean", offsetof(Scalar, mean[OUTSIDE]), KEPT_ON_NEW_GRID},
    {"inside_volume", offsetof(Scalar, volume[INSIDE]), KEPT_ON_NEW_GRID},
    {"outside_volume", offsetof(Scalar, volume[OUTSIDE]), KEPT_ON_NEW_GRID},
    {"variation", offsetof(Scalar, variation), KEPT_ON_NEW_GRID},
    {"longest_step", .offset = offsetof(Scalar, longest_step)},
    {"lost_rate", .offset = offsetof(Scalar, lost_rate)},
    {"uptake", .offset = offsetof(Scalar, uptake[0])},
    {"crossing_uptake", .offset = offsetof(Scalar, uptake[1])},
    {"has_warned", .offset = offsetof(Scalar, has_warned)}};

// In lower case, as options and formulas ignore case.
static const char *NameInFile(const Scalar *scalar, const char *part, const char *ending,
                              OptionName *name) {
  snprintf(name->text, sizeof name->text, "scalar_%s.%s%s", scalar->given->name, part, ending);
  TextLower(name->text);
  return name->text;
}

PetscErrorCode ScalarDeclare(Scalar *scalar) {
  Flow *flow = scalar->all->flow;
  OptionName *name = scalar->names;
  NumberDeclaration *number = scalar->numbers;
  for (PetscInt k = 0; k < SCALAR_FIELDS - 1; k++) {
    scalar->fields[k] = Fields[k];
    scalar->fields[k].name[0] = NameInFile(scalar, Fields[k].name[0], "", name++);
  }
  scalar->fields[SCALAR_FIELDS - 1] = (FieldDeclaration){{scalar->given->name},
                                                         offsetof(Scalar, shown),
                                                         CONSTANT | SAMPLED,
                                                         .output = scalar->given->name,
                                                         .sample = ScalarSample};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(Numbers); k++, number++) {
    *number = Numbers[k];
    number->name = NameInFile(scalar, Numbers[k].name, "", name++);
  }
  for (PetscInt surface = 0; surface < SURFACES; surface++)
    *number++ = (NumberDeclaration){
        NameInFile(scalar, surface == THE_INTERFACE ? "interface" : WallName(surface), "_flow",
                   name++),
        .offset = offsetof(Scalar, outflow) + (size_t)surface * sizeof(PetscReal)};
  return RegistryDeclare(&flow->registry, flow->problem,
                         &(Declarations){scalar->fields, .numbers = scalar->numbers}, scalar);
}
