/* Solves one dense LCP by Lemke's method in Siconos.
 *
 * Usage: driver ORDER. Reads M by column, then q, as raw doubles from standard
 * input. Prints the seconds of the solve alone, then u, one number a line. */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <LinearComplementarityProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <lcp_cst.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int count, char **arguments) {
  int order = count == 2 ? atoi(arguments[1]) : 0;
  if (order <= 0) {
    fprintf(stderr, "usage: driver ORDER\n");
    return 2;
  }
  size_t n = (size_t)order;
  double *matrix = calloc(n * n + 3 * n, sizeof *matrix);
  if (!matrix || fread(matrix, sizeof *matrix, n * n + n, stdin) != n * n + n) {
    fprintf(stderr, "driver: could not read M and q\n");
    return 2;
  }
  double *q = matrix + n * n, *u = q + n, *w = u + n;

  LinearComplementarityProblem problem = {
      .size = order, .M = NM_create_from_data(NM_DENSE, order, order, matrix), .q = q};
  SolverOptions *options = solver_options_create(SICONOS_LCP_LEMKE);
  options->iparam[SICONOS_IPARAM_MAX_ITER] = 100 * order;

  double start = now();
  int failure = linearComplementarity_driver(&problem, u, w, options);
  printf("%.9f\n", now() - start);
  for (size_t i = 0; i < n; i++) {
    printf("%.17g\n", u[i]);
  }
  return failure != 0;
}
