// Short vectors, in the vector extension of GCC and Clang. The compiler maps them onto whatever the
// processor has, so their arithmetic is written as that of numbers.
#pragma once

#include "compat.h"
#include <stdint.h>
#if defined(__AVX__)
#include <immintrin.h>
#endif

// For a kernel whose arguments include sizes that are constants at each call. Its loops then
// unroll.
#define SPECIALIZED static inline __attribute__((always_inline))

// Before a loop whose arrays do not overlap.
#if defined(__clang__)
#define INDEPENDENT_ITERATIONS _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT_ITERATIONS _Pragma("GCC ivdep")
#endif

// How many numbers fill one of the processor's vector registers.
#if defined(__AVX512F__)
enum { LANES = 8 };
#elif defined(__AVX__)
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif

// Both may lie anywhere in an array of numbers. Lanes holds one number for each of several points,
// and a Quad the components of a vector or four nodes in a row.
#define VECTOR_OF(count) __attribute__((vector_size((count)*8), aligned(8)))
typedef PetscReal Lanes VECTOR_OF(LANES);
typedef PetscReal Quad VECTOR_OF(4);

// The result of comparing Lanes: all bits are set where it holds.
typedef int64_t Mask VECTOR_OF(LANES);

static inline Lanes LoadLanes(const PetscReal *first) {
  return *(const Lanes *)first;
}

static inline Quad LoadQuad(const PetscReal *first) {
  return *(const Quad *)first;
}

static inline Quad QuadOf(const PetscReal vector[3]) {
  return (Quad){vector[0], vector[1], vector[2], 0};
}

static inline PetscReal QuadSum(Quad q) {
  return (q[0] + q[2]) + (q[1] + q[3]);
}

// mask ? a : b
static inline Lanes Select(Mask mask, Lanes a, Lanes b) {
  return (Lanes)((mask & (Mask)a) | (~mask & (Mask)b));
}

static inline Lanes AbsLanes(Lanes x) {
  return (Lanes)((Mask)x & INT64_MAX);
}

static inline Lanes MinLanes(Lanes a, Lanes b) {
  return Select(a < b, a, b);
}

static inline Lanes MaxLanes(Lanes a, Lanes b) {
  return Select(a > b, a, b);
}

static inline Lanes Broadcast(PetscReal x) {
  return x - (Lanes){0};
}

static inline PetscReal SumLanes(Lanes x) {
  PetscReal sum = 0;
  for (int l = 0; l < LANES; l++) sum += x[l];
  return sum;
}

static inline PetscReal LargestLane(Lanes x) {
  PetscReal largest = x[0];
  for (int l = 1; l < LANES; l++) largest = PetscMax(largest, x[l]);
  return largest;
}

// 0, 1, 2, ...
static inline Lanes LanePlaces(void) {
  static const PetscReal place[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  return LoadLanes(place);
}

// Holds in the first `count` lanes.
static inline Mask FirstLanes(PetscInt count) {
  return LanePlaces() < (PetscReal)count;
}

static inline PetscBool AnyLane(Mask mask) {
#if defined(__AVX512F__)
  return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask) != 0;
#elif defined(__AVX__)
  return !_mm256_testz_si256((__m256i)mask, (__m256i)mask);
#else
  return (mask[0] | mask[1]) != 0;
#endif
}

// Leaves the numbers of the other lanes as they are.
static inline void StoreWhere(Mask mask, Lanes values, PetscReal *first) {
  *(Lanes *)first = Select(mask, values, LoadLanes(first));
}

// field[index[l]] in each lane l.
static inline Lanes GatherLanes(const PetscReal *field, const ptrdiff_t index[LANES]) {
#if defined(__AVX512F__)
  return (Lanes){field[index[0]], field[index[1]], field[index[2]], field[index[3]],
                 field[index[4]], field[index[5]], field[index[6]], field[index[7]]};
#elif defined(__AVX__)
  return (Lanes){field[index[0]], field[index[1]], field[index[2]], field[index[3]]};
#else
  return (Lanes){field[index[0]], field[index[1]]};
#endif
}

static inline Lanes SqrtLanes(Lanes x) {
  PetscReal root[LANES];
#pragma omp simd
  for (int l = 0; l < LANES; l++) root[l] = sqrt(x[l]);
  return LoadLanes(root);
}
