#include "formula/region.h"
#include "formula/range.h"
#include "text/text.h"

enum { FEW_TERMS = 6, DEEPEST = 14, MOST_STALLS = 6 };

struct Region {
  Range variables[VARIABLES];
  Sequence terms;
  int depth, axis; // the axis is the longest, which its halves split
  int stalls;      // halvings in a row that have dropped no term
  Region *half[2];
};

// In order, so that each term follows its inputs. An argument's bounds go to its choice.
static void Bound(const Sequence *terms, const Range variables[VARIABLES]) {
  for (int i = 0; i < terms->count; i++)
    if (!terms->term[i]->parser) {
      const double worst = terms->term[i]->sign * INFINITY;
      terms->term[i]->range = (Range){worst, worst};
    }
  for (int i = 0; i < terms->count; i++) {
    Term *term = terms->term[i], *choice = term->choice;
    if (term->parser) term->range = TermRange(term, variables);
    if (!choice) continue;
    double (*const better)(double, double) = choice->sign > 0 ? fmin : fmax;
    choice->range = (Range){better(choice->range.least, term->range.least),
                            better(choice->range.most, term->range.most)};
  }
}

static PetscBool MayWin(const Term *argument) {
  const Term *choice = argument->choice;
  return choice->sign > 0 ? argument->range.least <= choice->range.most
                          : argument->range.most >= choice->range.least;
}

static Sequence Needed(const Sequence *terms, const Range variables[VARIABLES]) {
  Sequence kept = {TextAllocate((size_t)terms->count * sizeof(Term *)), 0};
  Bound(terms, variables);
  for (int i = 0; i < terms->count; i++) terms->term[i]->needed = i == terms->count - 1;
  for (int i = terms->count; i-- > 0;) {
    Term *term = terms->term[i];
    if (term->choice) term->needed = term->choice->needed && MayWin(term);
    for (int k = 0; k < term->input_count && term->needed && term->parser; k++)
      term->inputs[k]->needed = PETSC_TRUE;
  }
  for (int i = 0; i < terms->count; i++)
    if (terms->term[i]->needed) kept.term[kept.count++] = terms->term[i];
  return kept;
}

static double Width(const Region *region, int axis) {
  return region->variables[axis].most - region->variables[axis].least;
}

static Region *CreateHalf(const Region *whole, int upper) {
  Region *half = TextAllocate(sizeof *half);
  *half = (Region){.depth = whole->depth + 1};
  for (int v = 0; v < VARIABLES; v++) half->variables[v] = whole->variables[v];
  Range *split = &half->variables[whole->axis];
  *(upper ? &split->least : &split->most) = (split->least + split->most) / 2;
  for (int d = 1; d < 3; d++)
    if (Width(half, d) > Width(half, half->axis)) half->axis = d;
  PetscCallContinue(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  half->terms = Needed(&whole->terms, half->variables);
  half->stalls = half->terms.count < whole->terms.count ? 0 : whole->stalls + 1;
  PetscCallContinue(PetscFPTrapPop());
  return half;
}

// The first region borrows all the terms, and has a margin for points just outside the box.
Region *RegionCreate(const Sequence *all, PetscInt dim, const PetscReal lower[3],
                     const PetscReal upper[3]) {
  Region *region = TextAllocate(sizeof *region);
  region->terms = *all;
  for (int d = 0; d < dim; d++) {
    const double margin = (upper[d] - lower[d]) / 8;
    region->variables[d] = (Range){lower[d] - margin, upper[d] + margin};
  }
  for (int v = TIME; v < VARIABLES; v++) region->variables[v] = (Range){-INFINITY, INFINITY};
  return region;
}

void RegionDestroy(Region *region) {
  if (!region) return;
  RegionDestroy(region->half[0]);
  RegionDestroy(region->half[1]);
  if (region->depth > 0) free(region->terms.term);
  free(region);
}

const Sequence *RegionTerms(Region *region, const PetscReal x[3]) {
  for (int d = 0; d < 3; d++)
    if (!(x[d] >= region->variables[d].least && x[d] <= region->variables[d].most))
      return &region->terms;
  while (region->terms.count > FEW_TERMS && region->depth < DEEPEST &&
         region->stalls < MOST_STALLS) {
    const Range *split = &region->variables[region->axis];
    const int upper = x[region->axis] > (split->least + split->most) / 2;
    if (!region->half[upper]) region->half[upper] = CreateHalf(region, upper);
    region = region->half[upper];
  }
  return &region->terms;
}
